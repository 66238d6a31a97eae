package nerfvio.models.multiview;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * A keyframe's image, undistorted into the pinhole camera of its range image, so that a plane maps
 * one such view to another by a homography.
 *
 * @param greys row by row, from 0 to 255; NaN where the camera saw nothing
 */
record PinholeView(Camera camera, Se3 mapFromCamera, float[] greys) {
  static PinholeView of(TrainingKeyframe keyframe) {
    Camera pinhole = keyframe.range().camera();
    Camera source = keyframe.camera().downsampled(2);
    float[] greys = new float[pinhole.width() * pinhole.height()];
    for (int v = 0; v < pinhole.height(); v++) {
      for (int u = 0; u < pinhole.width(); u++) {
        Vec2 pixel = source.pixelOf(pinhole.unproject(new Vec2(u, v)));
        greys[v * pinhole.width() + u] =
            keyframe.pyramid().get(1).interpolated(pixel.x(), pixel.y());
      }
    }
    return new PinholeView(pinhole, keyframe.mapFromCamera(), greys);
  }
}
