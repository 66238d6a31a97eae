package nerfvio.estimator.odometry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.TrackedCorner;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A ground robot with no wheel odometry and no map. */
@Tag("slow")
class RobotLifeTest {
  private static final DoubleFunction<Se3> PARKED = Drive.straight(0, 0);
  private static final double CREEP_M_PER_S = 0.002;

  @Test
  void itInitializesAtRestAndStaysWithinACentimetreForTenMinutes() {
    Drive drive = new Drive(PARKED, 1);

    assertThat(drive.until(0.4).odometry.estimator()).isPresent();
    assertThat(drive.until(600).worstErrorM).isLessThan(0.01);
  }

  @Test
  void aCreepAfterADriveIsFollowed() {
    DoubleFunction<Se3> path =
        t ->
            Drive.straight(10, CREEP_M_PER_S)
                .apply(t)
                .times(Drive.straight(1, 0.5).apply(t))
                .times(Drive.straight(4, -0.5).apply(t));
    Drive drive = new Drive(path, 1).until(10);
    Se3 stop = pose(drive);

    assertThat(pose(drive.until(60.5)).distanceTo(stop)).isBetween(0.09, 0.11);
  }

  /** Nothing has shown the scene's depth yet, so the distance is a guess. */
  @Test
  void aCreepFromPowerOnIsFollowedAtAboutItsSize() {
    Drive drive = new Drive(Drive.straight(5, CREEP_M_PER_S), 1);

    assertThat(drive.until(55.5).errorM()).as("after 10 cm").isLessThan(0.07);
  }

  @Test
  void itStaysPutInTheDarkAndDrivesOnInTheLight() {
    Drive drive = new Drive(Drive.straight(130, 0.5), 1).until(5);
    drive.view = corners -> List.of();
    assertThat(drive.until(125).worstErrorM).isLessThan(0.01);

    drive.view = corners -> corners;
    assertThat(drive.until(135).errorM()).isLessThan(0.05);
    assertThat(drive.odometry.restarts()).isZero();
  }

  @Test
  void evenAGentleDepartureInTheDarkEndsTheHold() {
    Drive drive = new Drive(Drive.straight(10, 0.05), 1).until(5);
    drive.view = corners -> List.of();

    assertThat(drive.until(13).errorM()).as("after 12 cm").isLessThan(0.06);
  }

  @Test
  void aCreepCountsAgainOnceTheLightIsBack() {
    Drive drive = new Drive(Drive.straight(15, CREEP_M_PER_S), 1).until(5);
    drive.view = corners -> List.of();
    drive.until(10).view = corners -> corners;

    assertThat(drive.until(65.5).errorM()).as("after 10 cm").isLessThan(0.07);
  }

  @ParameterizedTest
  @ValueSource(doubles = {60, 400})
  void itStaysPutWhileACrowdFillsTheView(double pxPerS) {
    Drive drive = new Drive(PARKED, 1).until(5);
    drive.view = corners -> behindCrowd(corners, pxPerS * (Nanos.toSeconds(drive.frameNs) - 5));

    assertThat(drive.until(35).worstErrorM).isLessThan(0.01);
    assertThat(drive.odometry.lastFault()).isEmpty();
  }

  @Test
  void itDrivesStraightAtConstantSpeed() {
    assertThat(new Drive(Drive.straight(1, 0.5), 1).until(60).worstErrorM)
        .as("2% of 29 m")
        .isLessThan(0.58);
  }

  @Test
  void itTurnsOnTheSpot() {
    assertThat(new Drive(Drive.circle(1, 0.5, 0), 1).until(30).worstErrorM).isLessThan(0.1);
  }

  @Test
  void aMotorsHumChangesLittle() {
    Drive drive = new Drive(Drive.straight(3, 0.5), 1);
    drive.imu =
        sample -> {
          double phase = 2 * Math.PI * Nanos.toSeconds(sample.stampNs());
          Vec3 hum = new Vec3(Math.sin(83 * phase), Math.sin(47 * phase), Math.cos(131 * phase));
          return shaken(sample, hum.times(0.05), hum.times(2));
        };

    assertThat(drive.until(20).worstErrorM).as("2% of 8 m").isLessThan(0.16);
  }

  /** Vibration that the IMU aliases: twelve times its stated accelerometer noise. */
  @Test
  void aRattleDoesNotMoveAParkedRobot() {
    Drive drive = new Drive(PARKED, 1);
    Random random = new Random(1);
    drive.imu = sample -> shaken(sample, Randoms.vector(random, 0.02), Randoms.vector(random, 0.5));

    assertThat(drive.until(60).worstErrorM).isLessThan(0.01);
  }

  private static Se3 pose(Drive drive) {
    return drive.odometry.odomFromImu().orElseThrow().pose();
  }

  private static ImuSample shaken(ImuSample sample, Vec3 gyro, Vec3 accel) {
    return new ImuSample(
        sample.stampNs(), sample.gyroRadPerS().plus(gyro), sample.accelMPerS2().plus(accel));
  }

  /**
   * An endless queue walks in from the left. Moving as one, it looks like the robot's own motion.
   */
  private static List<TrackedCorner> behindCrowd(List<TrackedCorner> scene, double frontPx) {
    Camera camera = SyntheticRig.CALIBRATION.camera();
    List<TrackedCorner> corners =
        new ArrayList<>(scene.stream().filter(corner -> corner.pixel().x() > frontPx).toList());
    for (int i = 0; 7 * i < frontPx; i++) {
      Vec2 pixel = new Vec2(frontPx - 7 * i, 20 + i * 173 % 440);
      if (camera.contains(pixel, 8)) {
        corners.add(new TrackedCorner(1_000_000 + i, pixel, camera.unproject(pixel)));
      }
    }
    return corners;
  }
}
