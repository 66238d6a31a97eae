package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.testing.TexturedRoom;
import org.junit.jupiter.api.Test;

class RectifierTest {
  private static final Calibration STATED =
      new Calibration(Walk.CAMERA, Se3.IDENTITY, 0, ImuNoise.D455);
  private static final Se3 MAP_FROM_CAMERA =
      TexturedRoom.looking(new Vec3(0, 0, 1.4), new Vec3(3, 2, 1));

  private final TexturedRoom room = new TexturedRoom(1);
  private final GreyImage ideal = room.photograph(Walk.CAMERA, MAP_FROM_CAMERA);

  @Test
  void anotherLensAndARollingShutterAreUndone() {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.READOUT.put(new double[] {0.03, 3, 3, -1.5, 1, 0.02}, error);
    Calibration actual = STATED.plus(error, 0);
    Vec3 rateRadPerS = new Vec3(0.5, 1.5, -0.5);
    CameraFrame frame =
        new CameraFrame(
            0, photograph(actual, rateRadPerS), DepthViews.byDay(room, MAP_FROM_CAMERA).depth());

    Rectifier.Rectified rectified = new Rectifier(STATED).rectify(frame, actual, rateRadPerS);

    assertThat(meanDifference(rectified.frame().image()))
        .isLessThan(0.25 * meanDifference(frame.image()));
    assertThat(rectified.assumed()).isEqualTo(actual);
    assertThat(rectified.frame().depth()).isEqualTo(frame.depth());
  }

  @Test
  void aWarpOfUnderAPixelIsLeftToTheFilter() {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    CalibrationPart.FOCAL_LENGTH.put(new double[] {0.3, 0.3}, error);
    CameraFrame frame = new CameraFrame(0, ideal);

    Rectifier.Rectified rectified =
        new Rectifier(STATED).rectify(frame, STATED.plus(error, 0), Vec3.X);

    assertThat(rectified.frame()).isSameAs(frame);
    assertThat(rectified.assumed().camera()).isEqualTo(Walk.CAMERA);
  }

  /** Renders each row from its own pose. */
  private GreyImage photograph(Calibration rig, Vec3 rateRadPerS) {
    Camera camera = rig.camera();
    byte[] pixels = new byte[camera.width() * camera.height()];
    for (int y = 0; y < camera.height(); y++) {
      RayBatch row = new RayBatch(camera.width(), 1 / camera.fx());
      for (int x = 0; x < camera.width(); x++) {
        Vec2 ray = camera.unproject(new Vec2(x, y));
        row.add(ray.x(), ray.y());
      }
      So3 rotation = So3.exp(rateRadPerS.times(rig.readoutS() * rig.readoutShare(y)));
      room.render(MAP_FROM_CAMERA.times(new Se3(rotation, Vec3.ZERO)), row);
      System.arraycopy(
          row.toImage(camera.width()).pixels(), 0, pixels, y * camera.width(), camera.width());
    }
    return new GreyImage(camera.width(), camera.height(), pixels);
  }

  /** Leaves out the border, which the other camera did not see. */
  private double meanDifference(GreyImage image) {
    return IntStream.range(0, ideal.pixels().length)
        .filter(
            i ->
                Walk.CAMERA.contains(
                    new Vec2(i % ideal.width(), Math.floorDiv(i, ideal.width())), 15))
        .map(i -> Math.abs((image.pixels()[i] & 0xff) - (ideal.pixels()[i] & 0xff)))
        .average()
        .orElseThrow();
  }
}
