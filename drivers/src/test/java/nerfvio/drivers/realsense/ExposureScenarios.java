package nerfvio.drivers.realsense;

import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.realsense.CameraScenarios.CAMERA;
import static nerfvio.drivers.realsense.CameraScenarios.FACTORY;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.function.BooleanSupplier;
import nerfvio.drivers.SourceHealth.State;
import nerfvio.drivers.realsense.CameraSettings.Imager;
import nerfvio.drivers.realsense.SoftwareCamera.Model;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;

/** The part of {@link CameraScenarios} that exposes the colour imager. */
final class ExposureScenarios {
  private static final CameraSettings COLOUR = CameraHarness.settings(Imager.COLOUR, CAMERA);

  private ExposureScenarios() {}

  static void play() {
    stampsStayAtMidExposureWhileTheExposureChanges();
    goesOnWithACameraThatRefusesAnExposure();
  }

  private static void stampsStayAtMidExposureWhileTheExposureChanges() {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY));
      harness.streamUntil(State.STREAMING, "");
      SoftwareCamera device = harness.device;
      assertThat(device.exposesColourItself()).isFalse();
      long stampMinusSteadyNs = harness.drain().stampNs() - harness.steadyNs.get();

      showUntil(harness, 255, stampMinusSteadyNs, () -> device.colourExposureUs() == 100);
      showUntil(harness, 5, stampMinusSteadyNs, () -> device.colourGain() == 128);
      assertThat(device.colourExposureUs()).isEqualTo(10_000);

      harness.driver.close();
      eventually(device::exposesColourItself);
    }
  }

  private static void showUntil(
      CameraHarness harness, int grey, long stampMinusSteadyNs, BooleanSupplier isDone) {
    GreyImage image = new GreyImage(96, 64, new byte[96 * 64]);
    Arrays.fill(image.pixels(), (byte) grey);
    eventually(
        () -> {
          for (int i = 0; i < 4; i++) {
            harness.steadyNs.addAndGet(30_000_000);
            harness.device.sendImu(harness.ticksUs(), new ImuSample(0, Vec3.ZERO, Vec3.Z));
            harness.device.sendColour(harness.ticksUs(), image);
            SensorSample sample = harness.driver.next();
            while (!(sample instanceof CameraFrame)) {
              sample = harness.driver.next();
            }
            assertThat(sample.stampNs() - harness.steadyNs.get()).isEqualTo(stampMinusSteadyNs);
          }
          return isDone.getAsBoolean();
        });
  }

  private static void goesOnWithACameraThatRefusesAnExposure() {
    try (CameraHarness harness = new CameraHarness(COLOUR, false)) {
      harness.plug(Model.of(FACTORY).refusingExposure());
      harness.streamUntil(State.STREAMING, "");
      assertThat(harness.device.exposesColourItself()).isTrue();
    }
  }
}
