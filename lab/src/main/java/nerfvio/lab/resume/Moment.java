package nerfvio.lab.resume;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.initialization.RememberedMotion;
import nerfvio.estimator.localization.RememberedView;
import nerfvio.estimator.sensor.Calibration;

/**
 * What a box knows at one frame of an unbroken run, and would remember if it were stopped there.
 *
 * @param timeS from the recording's first frame
 * @param isCut whether the box is restarted at the next frame
 */
record Moment(double timeS, boolean isCut, TinyView look, Optional<Memory> memory) {
  /** Only some moments keep this, since a view is large. A box that is lost has none. */
  record Memory(
      Se3 mapFromImu,
      RememberedMotion motion,
      Optional<RememberedView> view,
      Optional<Calibration> learned) {}
}
