package nerfvio.models.relocalization;

import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;

/** The camera's pose that one match implies. Its error grows with the landmark's range. */
record RoughPose(Se3 mapFromCamera, double rangeM) {
  private static final double AGREEING_COS_HALF_ANGLE = Math.cos(Math.toRadians(40) / 2);
  private static final double AGREEING_SHARE_OF_RANGE = 0.6;

  static RoughPose of(Feature feature, MapLandmark landmark) {
    return new RoughPose(landmark.mapFromCamera(feature), landmark.sizeM() / feature.sizeRad());
  }

  /** For each pose, the summed weights of those that agree with it, its own included. */
  static double[] supports(List<RoughPose> poses, double[] weights) {
    double[] supports = new double[poses.size()];
    for (int i = 0; i < supports.length; i++) {
      supports[i] += weights[i];
      for (int j = i + 1; j < supports.length; j++) {
        if (poses.get(i).agrees(poses.get(j))) {
          supports[i] += weights[j];
          supports[j] += weights[i];
        }
      }
    }
    return supports;
  }

  boolean agrees(RoughPose other) {
    So3 a = mapFromCamera.rotation();
    So3 b = other.mapFromCamera.rotation();
    double cosine = a.x() * b.x() + a.y() * b.y() + a.z() * b.z() + a.w() * b.w();
    return Math.abs(cosine) > AGREEING_COS_HALF_ANGLE
        && mapFromCamera.distanceTo(other.mapFromCamera)
            < AGREEING_SHARE_OF_RANGE * Math.max(rangeM, other.rangeM);
  }

  boolean isAwayFrom(Se3 other) {
    return mapFromCamera.distanceTo(other) > AGREEING_SHARE_OF_RANGE * rangeM;
  }
}
