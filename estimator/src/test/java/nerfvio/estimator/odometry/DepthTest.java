package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.testing.SyntheticRig;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class DepthTest {
  private static final DoubleFunction<Se3> CRUISING = Drive.straight(-5, 0.5);

  private static final RayBatch RAYS =
      RayBatch.wholeImage(SyntheticRig.CALIBRATION.camera().downsampled(4));

  @Test
  void depthInitializesARobotAtConstantSpeedAtOnceAndGivesTheScale() {
    assertThat(new Drive(CRUISING, 1).until(1).odometry.estimator()).isEmpty();
    Drive drive = new Drive(CRUISING, 1).withDepth();

    assertThat(drive.until(0.5).odometry.estimator()).isPresent();
    Se3 start = pose(drive);
    assertThat(pose(drive.until(6.5)).distanceTo(start)).isCloseTo(3, within(0.03));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.2, 0.9, 1.1, 5})
  void depthInAnotherUnitIsLeftOut(double factor) {
    double[] error = new double[CalibrationPart.TOTAL_SIZE];
    error[CalibrationPart.DEPTH_WARP.offset()] = 1 / factor - 1;
    Drive drive = Drive.byHand(1).of(SyntheticRig.CALIBRATION.plus(error, 0)).withDepth().until(12);
    assertThat(drive.odometry.restarts()).isEqualTo(1);
    Se3 start = pose(drive);
    Se3 trueStart = drive.rig.worldFromImu(drive.frameNs);

    assertThat(pose(drive.until(14)).distanceTo(start))
        .isCloseTo(
            drive.rig.worldFromImu(drive.frameNs).distanceTo(trueStart), withinPercentage(2));
  }

  @Test
  void aCreepFromPowerOnHasItsTrueSize() {
    Drive drive = new Drive(Drive.straight(1, 0.01), 1).withDepth();

    assertThat(drive.until(11.5).errorM()).as("after 10 cm").isLessThan(0.005);
  }

  @Test
  void bareWallsCarryABoxThatSeesNoCorner() {
    Drive without = Drive.byHand(1).until(3);
    Drive with = Drive.byHand(1).until(3);
    without.view = corners -> List.of();
    with.view = corners -> List.of();
    with.depth = corners -> Optional.of(bareRoom(with.rig.worldFromCamera(with.frameNs)));

    assertThat(without.until(18).errorM()).isGreaterThan(0.15);
    assertThat(with.until(18).errorM()).isLessThan(0.03);
  }

  @Test
  void oneWallClaimsNothingAlongItself() {
    Drive drive = new Drive(Drive.straight(1, 0.2), 1).withDepth().until(3);
    drive.view = corners -> List.of();
    drive.depth =
        corners ->
            Optional.of(
                image(
                    drive.rig.worldFromCamera(drive.frameNs),
                    (eye, ray) -> (4 - eye.x()) / ray.x()));
    drive.until(3.5);
    Mat3 before = drive.odometry.odomFromImu().orElseThrow().covariance().position();

    Mat3 gained =
        drive.until(11).odometry.odomFromImu().orElseThrow().covariance().position().minus(before);
    Vec3 ahead = pose(drive).rotation().apply(Vec3.Z);
    Vec3 right = pose(drive).rotation().apply(Vec3.X);
    assertThat(ahead.dot(gained.times(ahead))).isLessThan(0.02 * 0.02);
    assertThat(right.dot(gained.times(right))).isGreaterThan(0.05 * 0.05);
  }

  private static Se3 pose(Drive drive) {
    return drive.odometry.odomFromImu().orElseThrow().pose();
  }

  /** The floor and the walls of a corner, 1.5 to 2 m from the origin. */
  private static DepthImage bareRoom(Se3 worldFromCamera) {
    return image(
        worldFromCamera,
        (eye, ray) ->
            DoubleStream.of(
                    (1.5 - eye.x()) / ray.x(),
                    (-1.5 - eye.x()) / ray.x(),
                    (2.5 - eye.y()) / ray.y(),
                    (-0.8 - eye.z()) / ray.z())
                .filter(depthM -> depthM > 0)
                .min()
                .orElseThrow());
  }

  /** Blocks of 4×4 pixels share one noisy reading. */
  private static DepthImage image(Se3 worldFromCamera, ToDoubleBiFunction<Vec3, Vec3> depthAlong) {
    Camera camera = SyntheticRig.CALIBRATION.camera();
    Random random = new Random(Double.hashCode(worldFromCamera.translation().x()));
    Mat3 rotation = worldFromCamera.rotation().matrix();
    float[] depthM = new float[RAYS.size()];
    for (int i = 0; i < depthM.length; i++) {
      double trueM =
          depthAlong.applyAsDouble(
              worldFromCamera.translation(), rotation.times(new Vec3(RAYS.x[i], RAYS.y[i], 1)));
      depthM[i] = (float) (1 / (1 / trueM + 0.0015 * random.nextGaussian()));
    }
    return new DepthImage(camera.width() / 4, camera.height() / 4, depthM)
        .resized(camera.width(), camera.height());
  }
}
