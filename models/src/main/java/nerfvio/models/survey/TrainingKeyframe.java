package nerfvio.models.survey;

import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A view that the field is trained on.
 *
 * @param pyramid the image at full, half, quarter and eighth size
 * @param range the depths, in a pinhole camera with the same pose; all unknown if none was measured
 */
public record TrainingKeyframe(
    Camera camera,
    Se3 mapFromCamera,
    UnprojectionTable rays,
    List<GreyImage> pyramid,
    RangeImage range) {
  public static final int PYRAMID_LEVELS = 4;

  public GreyImage image() {
    return pyramid.get(0);
  }

  public TrainingKeyframe withPose(Se3 newMapFromCamera) {
    return new TrainingKeyframe(camera, newMapFromCamera, rays, pyramid, range);
  }

  public TrainingKeyframe withRange(RangeImage newRange) {
    return new TrainingKeyframe(camera, mapFromCamera, rays, pyramid, newRange);
  }
}
