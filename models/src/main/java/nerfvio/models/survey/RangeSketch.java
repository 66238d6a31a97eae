package nerfvio.models.survey;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** A keyframe's depths in a few kilobytes, which tell what it sees. Threads may share it. */
public final class RangeSketch {
  private static final int COLUMNS = 52;

  /** A point this share of its depth behind a surface still lies on it. */
  private static final double DEPTH_TOLERANCE = 0.03;

  private final Mat3 rotation;
  private final Vec3 translationM;
  private final Camera camera;

  /** The largest depth in each block of the range image; 0 where none is known. */
  private final float[] depthsM;

  public RangeSketch(TrainingKeyframe keyframe) {
    Se3 cameraFromMap = keyframe.mapFromCamera().inverse();
    rotation = cameraFromMap.rotation().matrix();
    translationM = cameraFromMap.translation();
    // A hole with a flat rim is a surface, or lies beyond the sensor's range: free up to the rim.
    RangeImage range = PlanarHoles.closed(keyframe.range());
    int width = range.camera().width();
    int factor = Math.max(1, width / COLUMNS);
    camera = range.camera().downsampled(factor);
    depthsM = new float[camera.width() * camera.height()];
    for (int v = 0; v < camera.height() * factor; v++) {
      for (int u = 0; u < camera.width() * factor; u++) {
        float inverseDepth = range.inverseDepths()[v * width + u];
        int at = v / factor * camera.width() + u / factor;
        depthsM[at] = inverseDepth > 0 ? Math.max(depthsM[at], 1 / inverseDepth) : depthsM[at];
      }
    }
  }

  /**
   * The point's depth, if the keyframe saw a surface there or saw through it; else infinity.
   *
   * @param errorM how far the point may lie from its surface
   */
  double depthOfM(Vec3 pointInMap, double errorM) {
    Vec3 point = rotation.times(pointInMap).plus(translationM);
    double u = camera.fx() * point.x() / point.z() + camera.cx() + 0.5;
    double v = camera.fy() * point.y() / point.z() + camera.cy() + 0.5;
    if (!(point.z() > 0 && u >= 0 && v >= 0 && u < camera.width() && v < camera.height())) {
      return Double.POSITIVE_INFINITY;
    }
    int row = (int) v;
    double surfaceM = depthsM[row * camera.width() + (int) u];
    return surfaceM > 0 && point.z() < surfaceM * (1 + DEPTH_TOLERANCE) + errorM
        ? point.z()
        : Double.POSITIVE_INFINITY;
  }
}
