package nerfvio.device.update;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** A trip through the simulated room under lamps, which cast shadows that its survey never saw. */
final class NightTrip {
  static final Simulation DAY =
      new Simulation(Scenario.of(Trip.REVISIT, 14).withMovingStart().withDownsampling(2));

  private static final RayBatch RAYS = RayBatch.wholeImage(DAY.calibration().camera());

  private NightTrip() {}

  /** The frame of this stamp, with its depth. */
  static CameraFrame frame(long stampNs) {
    CameraFrame day = DAY.frame(stampNs, true);
    Camera camera = DAY.calibration().camera();
    Se3 mapFromCamera = truth(stampNs);
    float[] depthM = day.depth().orElseThrow().depthM();
    byte[] pixels = new byte[depthM.length];
    for (int i = 0; i < pixels.length; i++) {
      Vec3 at = mapFromCamera.apply(new Vec3(RAYS.x[i], RAYS.y[i], 1).times(depthM[i]));
      double wave = Math.sin(11 * at.x() + 5 * at.z()) * Math.sin(11 * at.y() - 7 * at.z());
      double light = 0.7 + 0.3 * Math.max(-1, Math.min(1, 3 * wave));
      pixels[i] = (byte) (light * (day.image().pixels()[i] & 0xff));
    }
    return new CameraFrame(
        stampNs, new GreyImage(camera.width(), camera.height(), pixels), day.depth());
  }

  static Se3 truth(long stampNs) {
    return DAY.mapFromCamera(stampNs + DAY.calibration().timeShiftNs());
  }

  /** Writes every second frame. */
  static void write(Path folder) {
    try (SensorSource source = DAY.openWithoutImages();
        EurocWriter writer = EurocWriter.create(folder, DAY.calibration())) {
      int frames = 0;
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        if (!(sample instanceof CameraFrame)) {
          writer.write(sample);
        } else if (frames++ % 2 == 0) {
          CameraFrame frame = frame(sample.stampNs());
          writer.write(frame.withDepth(Optional.empty()));
          writer.writeDepth(frame.stampNs(), frame.depth().orElseThrow());
        }
      }
    }
  }
}
