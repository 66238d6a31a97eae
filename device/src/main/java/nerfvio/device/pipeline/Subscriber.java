package nerfvio.device.pipeline;

import java.util.function.Consumer;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.estimator.localization.FrameEstimate;

/** Receives a run's events, and ignores the kinds that it does not need. */
@FunctionalInterface
public interface Subscriber {
  /** Runs on the publisher's thread (see {@link RunEvent}), so in real time it must never wait. */
  void onEvent(RunEvent event);

  /** Returns a subscriber that passes on each frame's estimate and nothing else. */
  static Subscriber toEstimates(Consumer<FrameEstimate> consumer) {
    return event -> {
      if (event instanceof FrameEstimated frame) {
        consumer.accept(frame.estimate());
      }
    };
  }
}
