package nerfvio.estimator.odometry;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static nerfvio.estimator.testing.SyntheticRig.FRAME_PERIOD_NS;
import static nerfvio.estimator.testing.SyntheticRig.IMU_PERIOD_NS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.function.LongFunction;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.testing.SyntheticRig.Errors;
import nerfvio.estimator.tracking.CornerSet;
import org.junit.jupiter.api.Test;

class OdometryTest {
  private final SyntheticRig rig =
      new SyntheticRig(SyntheticRig.handHeldAfterRest(1), Errors.TYPICAL, 1);
  private final Odometry odometry =
      new Odometry(CALIBRATION, OdometrySettings.of(FilterSettings.DEFAULT));
  private long frameNs = -FRAME_PERIOD_NS;
  private long imuNs;

  @Test
  void initializesAtRestWithNoShakeAndKeepsTheScale() {
    see(0.5);
    Se3 start = odometry.odomFromImu().orElseThrow().pose();
    see(5);

    Se3 moved = start.inverse().times(odometry.odomFromImu().orElseThrow().pose());
    assertThat(moved.distanceTo(rig.worldFromImu(0).inverse().times(rig.worldFromImu(frameNs))))
        .isLessThan(0.02);
  }

  @Test
  void predictsTheCamerasRotation() {
    see(3);
    long nextNs = frameNs + FRAME_PERIOD_NS;
    rig.imuSamples(imuNs, nextNs).forEach(odometry::addImu);

    Se3 truth = rig.worldFromCamera(nextNs).inverse().times(rig.worldFromCamera(frameNs));
    assertThat(odometry.cameraRotation(nextNs).angleToRad(truth.rotation())).isLessThan(3e-4);
  }

  @Test
  void aMapFixMovesThePoseInTheMapAndNotInOdom() {
    see(3);
    Estimator filter = odometry.estimator().orElseThrow();
    filter.anchorMap(frameNs, exactFix());
    run(4, stampNs -> CornerSet.EMPTY);
    UncertainPose before = odometry.odomFromImu().orElseThrow();
    Se3 inMapBefore = filter.mapFromImu().orElseThrow().pose();

    assertThat(odometry.fuse(frameNs, exactFix())).isTrue();
    odometry.addFrame(frameNs + 1000, CornerSet.EMPTY, Optional.empty());

    UncertainPose after = odometry.odomFromImu().orElseThrow();
    assertThat(filter.mapFromImu().orElseThrow().pose().distanceTo(inMapBefore))
        .isGreaterThan(0.01);
    assertThat(after.pose().distanceTo(before.pose())).isLessThan(1e-5);
    assertThat(after.covariance().positionRmsM() / before.covariance().positionRmsM())
        .isBetween(0.99, 1.01);
  }

  @Test
  void givesUpAfterALongBlindnessAndGoesOnFromItsLastPose() {
    see(2);
    run(40, stampNs -> CornerSet.EMPTY);
    assertThat(odometry.estimator()).isEmpty();
    assertThat(odometry.lastFault()).contains(OdometryFault.TOO_UNCERTAIN);
    Vec3 last = odometry.odomFromImu().orElseThrow().pose().translation();

    while (odometry.estimator().isEmpty() && frameNs < Nanos.ofSeconds(46)) {
      see(0.05);
    }

    assertThat(odometry.restarts()).isEqualTo(1);
    assertThat(odometry.odomFromImu().orElseThrow().pose().translation().minus(last).norm())
        .isLessThan(1e-3);
  }

  @Test
  void theWayThatARestartLeavesOutIsGuessedButNotPublished() {
    Drive drive = new Drive(Drive.circle(1, 0.4, 2), 1).withDepth().until(4);
    Se3 before = drive.odometry.odomFromImu().orElseThrow().pose();
    Se3 worldFromOdom = drive.rig.worldFromImu(drive.frameNs).times(before.inverse());

    drive.odometry.restart();
    drive.until(5.5);

    Se3 published = drive.odometry.odomFromImu().orElseThrow().pose();
    Se3 guessed = worldFromOdom.times(drive.odometry.gapGuess()).times(published);
    Se3 truth = drive.rig.worldFromImu(drive.frameNs);
    assertThat(worldFromOdom.times(published).distanceTo(truth)).isGreaterThan(0.2);
    assertThat(guessed.distanceTo(truth)).isLessThan(0.08);
    assertThat(Math.toDegrees(guessed.angleToRad(truth))).isLessThan(1);
  }

  private MapFix exactFix() {
    PoseCovariance small = PoseCovariance.isotropic(0.001, 0.0003);
    return new MapFix(rig.worldFromCamera(frameNs), small, small);
  }

  private void see(double seconds) {
    run(seconds, stampNs -> new CornerSet(rig.track(stampNs)));
  }

  private void run(double seconds, LongFunction<CornerSet> corners) {
    for (long endNs = frameNs + Nanos.ofSeconds(seconds); frameNs < endNs; ) {
      frameNs += FRAME_PERIOD_NS;
      for (; imuNs <= frameNs + 4 * IMU_PERIOD_NS; imuNs += IMU_PERIOD_NS) {
        odometry.addImu(rig.imuSample(imuNs));
      }
      odometry.addFrame(frameNs, corners.apply(frameNs), Optional.empty());
    }
  }
}
