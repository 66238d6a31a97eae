package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;

/** A fix that no render has verified, such as a network's estimate. */
public record UnverifiedFix(MapFix fix) implements FixResponse {
  @Override
  public UnverifiedFix withFix(MapFix other) {
    return new UnverifiedFix(other);
  }
}
