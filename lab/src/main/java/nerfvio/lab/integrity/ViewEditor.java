package nerfvio.lab.integrity;

import java.util.List;
import java.util.SplittableRandom;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** Redraws a camera's frames without their scene, so that it serves recordings too. */
final class ViewEditor {
  private static final double DEPTH_SIGMA_PER_M2 = 0.002;
  private static final double GREY_NOISE = 3;

  private final Camera camera;

  /** Each pixel's ray, scaled to a z of 1. */
  private final Vec3[] rays;

  ViewEditor(Camera camera) {
    this.camera = camera;
    rays = new Vec3[camera.width() * camera.height()];
    for (int y = 0, i = 0; y < camera.height(); y++) {
      for (int x = 0; x < camera.width(); x++) {
        rays[i++] = camera.unproject(new Vec2(x, y)).atDepth(1);
      }
    }
  }

  /** The frame of a turned camera. What the old frame did not show is black and has no depth. */
  CameraFrame turned(CameraFrame frame, So3 oldFromNew) {
    Mat3 rotation = oldFromNew.matrix();
    byte[] pixels = new byte[rays.length];
    DepthImage depth = frame.depth().orElse(null);
    float[] depthM = new float[depth == null ? 0 : rays.length];
    for (int i = 0; i < rays.length; i++) {
      Vec3 ray = rotation.times(rays[i]);
      Vec2 at = camera.project(ray);
      float grey = frame.image().interpolated(at.x(), at.y());
      if (!Float.isNaN(grey)) {
        pixels[i] = (byte) Math.round(grey);
        if (depth != null) {
          depthM[i] = (float) (depth.get((int) (at.x() + 0.5), (int) (at.y() + 0.5)) / ray.z());
        }
      }
    }
    return edited(frame, pixels, depthM);
  }

  /** The frame with billboards, nearest first, in front of all that it showed. */
  CameraFrame behind(CameraFrame frame, Se3 boardsFromCamera, List<Billboard> boards) {
    Mat3 rotation = boardsFromCamera.rotation().matrix();
    Vec3 eyeM = boardsFromCamera.translation();
    SplittableRandom noise = new SplittableRandom(frame.stampNs());
    byte[] pixels = frame.image().pixels().clone();
    float[] depthM = frame.depth().map(depth -> depth.depthM().clone()).orElse(new float[0]);
    for (int i = 0; i < rays.length; i++) {
      Vec3 ray = rotation.times(rays[i]);
      for (Billboard board : boards) {
        double zM = (board.zM() - eyeM.z()) / ray.z();
        double xM = eyeM.x() + zM * ray.x();
        if (zM > 0 && xM >= board.leftM() && xM < board.rightM()) {
          double grey = board.grey(xM, eyeM.y() + zM * ray.y());
          pixels[i] = (byte) Math.round(grey + noise.nextDouble(-GREY_NOISE, GREY_NOISE));
          if (depthM.length > 0) {
            depthM[i] = (float) (zM + DEPTH_SIGMA_PER_M2 * zM * zM * noise.nextGaussian());
          }
          break;
        }
      }
    }
    return edited(frame, pixels, depthM);
  }

  private CameraFrame edited(CameraFrame frame, byte[] pixels, float[] depthM) {
    return new CameraFrame(
        frame.stampNs(),
        new GreyImage(camera.width(), camera.height(), pixels),
        frame.depth().map(any -> new DepthImage(camera.width(), camera.height(), depthM)));
  }
}
