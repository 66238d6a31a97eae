package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.place.Occupancy;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.TexturedRoom;

/** What a depth camera sees of a room, by day or under uneven lamps. */
final class DepthViews {
  static final Camera CAMERA = Walk.CAMERA;

  private DepthViews() {}

  static CameraFrame byDay(MapRenderer room, Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(CAMERA);
    room.render(mapFromCamera, rays);
    return new CameraFrame(
        0,
        rays.toImage(CAMERA.width()),
        Optional.of(new DepthImage(CAMERA.width(), CAMERA.height(), rays.depthM)));
  }

  /** Pools of light, between which the room is almost dark. */
  static MapRenderer atNight(MapRenderer room) {
    return (mapFromCamera, rays) -> {
      room.render(mapFromCamera, rays);
      for (int i = 0; i < rays.size(); i++) {
        Vec3 at = mapFromCamera.apply(new Vec3(rays.x[i], rays.y[i], 1).times(rays.depthM[i]));
        double lamp = Math.sin(2 * at.x() + 2 * at.y()) * Math.cos(2 * at.z());
        rays.grey[i] = (float) (0.35 * rays.grey[i] + 0.32 * (1 + lamp));
      }
    };
  }

  static GreyImage blank() {
    return new GreyImage(
        CAMERA.width(), CAMERA.height(), new byte[CAMERA.width() * CAMERA.height()]);
  }

  static DepthScan scan(CameraFrame frame) {
    return DepthScan.of(
        frame.depth().orElseThrow(),
        new Calibration(CAMERA, Se3.IDENTITY, 0, SyntheticRig.CALIBRATION.imuNoise()));
  }

  /** The room as a survey at chest height sees it. */
  static Occupancy surveyed(MapRenderer room) {
    Occupancy occupancy = new Occupancy();
    RayBatch rays = RayBatch.wholeImage(CAMERA.downsampled(4));
    for (int view = 0; view < 24; view++) {
      double yawRad = view * Math.PI / 12;
      Vec3 forward = new Vec3(Math.cos(yawRad), Math.sin(yawRad), view % 2 == 0 ? 0 : -0.7);
      Vec3 eye = new Vec3(-forward.x(), -forward.y(), 1.4);
      Se3 mapFromCamera = TexturedRoom.looking(eye, eye.plus(forward));
      room.render(mapFromCamera, rays);
      for (int i = 0; i < rays.size(); i++) {
        occupancy.addRay(
            eye, mapFromCamera.apply(new Vec3(rays.x[i], rays.y[i], 1).times(rays.depthM[i])));
      }
    }
    return occupancy;
  }
}
