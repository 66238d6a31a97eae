package nerfvio.estimator.sensor;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;

/** A photograph with a known pose. Its pixels are read on demand, from any thread. */
public interface SurveyView {
  /** The image's file name. */
  String name();

  Camera camera();

  Se3 mapFromCamera();

  /** The covariance of that pose relative to the building. A given pose counts as exact. */
  default PoseCovariance covariance() {
    return PoseCovariance.ZERO;
  }

  /** Whether a depth image or a stereo partner was recorded with it. Reads no pixels. */
  boolean hasRange();

  /**
   * Reads the pixels. Returns empty if the image is unreadable, which the source counts and
   * reports.
   */
  Optional<Pixels> load();

  /** A view's image, with the depth registered to it and its stereo partner where recorded. */
  record Pixels(GreyImage image, Optional<DepthImage> depth, Optional<StereoPartner> partner) {}

  /**
   * A second camera's image of the same instant.
   *
   * @param pairedWith the view's own camera as it was calibrated with the partner. Disparities must
   *     use these intrinsics, even if the view's have been refined since.
   */
  record StereoPartner(GreyImage image, Camera camera, Se3 cameraFromPartner, Camera pairedWith) {}
}
