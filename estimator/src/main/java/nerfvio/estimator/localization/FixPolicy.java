package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.tracking.CornerSet;

/** Decides what to ask of the map, and what to make of the answers. */
public interface FixPolicy {
  /** A request, with what was known of its frame. */
  record Question(FixRequest request, CornerSet corners, Optional<Se3> predicted) {
    public long frameNs() {
      return request.frame().stampNs();
    }
  }

  /** Every frame, a blind one too. */
  default void pass(long frameNs) {}

  void hint(Se3 mapFromImu);

  /** The question to ask about odometry's newest frame, if any. */
  Optional<Question> ask(CameraFrame frame, CornerSet corners);

  /** Returns whether the answer corrected the pose. */
  boolean accept(Question question, Optional<? extends FixResponse> answer);

  void forgetMap();

  /** How often the pose in the map has jumped. */
  int jumps();
}
