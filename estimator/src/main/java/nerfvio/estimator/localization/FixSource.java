package nerfvio.estimator.localization;

import java.util.Optional;

/** Answers requests for map fixes, for one camera. One thread uses an instance. */
@FunctionalInterface
public interface FixSource {
  Optional<? extends FixResponse> answer(FixRequest request);
}
