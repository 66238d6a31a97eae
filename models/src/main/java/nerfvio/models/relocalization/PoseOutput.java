package nerfvio.models.relocalization;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * A pose as a network gives it: a position, and the camera's z and x axes, of any length and not
 * quite orthogonal. Unlike a rotation vector, these change smoothly all the way round a room.
 */
public record PoseOutput(Vec3 position, Vec3 forward, Vec3 right) {
  public static final int LENGTH = 9;

  public static PoseOutput of(float[] values, int start) {
    return new PoseOutput(
        vector(values, start), vector(values, start + 3), vector(values, start + 6));
  }

  public static PoseOutput of(Se3 pose) {
    return new PoseOutput(
        pose.translation(), pose.rotation().apply(Vec3.Z), pose.rotation().apply(Vec3.X));
  }

  public Se3 pose() {
    Vec3 z = forward.normalized();
    Vec3 y = z.cross(right).normalized();
    return new Se3(So3.of(Mat3.ofColumns(y.cross(z), y, z)), position);
  }

  /** Carries a loss's gradient from the {@link #pose} back to these nine numbers. */
  PoseOutput gradient(GeodesicLoss loss) {
    Vec3 z = forward.normalized();
    Vec3 y = z.cross(right).normalized();
    Vec3 x = y.cross(z);
    // dz = dθ_y x − dθ_x y, and dθ_z = y · (d right − (right · z) dz) / (right · x)
    Vec3 rotation = loss.byRotation();
    Vec3 byRight = y.times(rotation.z() / right.dot(x));
    Vec3 byZ =
        x.times(rotation.y()).minus(y.times(rotation.x())).minus(byRight.times(right.dot(z)));
    return new PoseOutput(loss.byTranslation(), byZ.times(1 / forward.norm()), byRight);
  }

  public void copyInto(float[] values, int start, double factor) {
    for (int axis = 0; axis < 3; axis++) {
      values[start + axis] = (float) (factor * position.get(axis));
      values[start + 3 + axis] = (float) (factor * forward.get(axis));
      values[start + 6 + axis] = (float) (factor * right.get(axis));
    }
  }

  private static Vec3 vector(float[] values, int start) {
    return new Vec3(values[start], values[start + 1], values[start + 2]);
  }
}
