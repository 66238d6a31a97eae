package nerfvio.estimator.localization;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.odometry.OdometrySettings;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.testing.Randoms;
import nerfvio.estimator.testing.SyntheticRig;
import nerfvio.estimator.tracking.CornerSet;
import org.junit.jupiter.api.Test;

class PoseHintTest {
  private static final Se3 MOUNT = SyntheticRig.constantVelocity(Vec3.ZERO).apply(0);
  private static final Vec3 VELOCITY_M_PER_S = new Vec3(0, 0.5, 0);
  private static final Se3 MAP_FROM_WORLD = Randoms.pose(new Random(1));

  private final SyntheticRig rig =
      new SyntheticRig(
          SyntheticRig.constantVelocity(VELOCITY_M_PER_S), SyntheticRig.Errors.NONE, 1);
  private final Odometry odometry =
      new Odometry(
          CALIBRATION,
          new OdometrySettings(
              OdometryMethod.MSCKF,
              FilterSettings.DEFAULT,
              OdometrySettings.TIGHT,
              Optional.of(MOUNT)));
  private final PoseHint hint = new PoseHint(odometry);
  private long frameNs;

  @Test
  void aBlindRobotCarriesTheHintByItsWheels() {
    driveBlind(1);
    hint.set(mapFromImu());
    driveBlind(10);

    assertThat(hint.use().orElseThrow().distanceTo(mapFromImu())).isLessThan(0.15);
  }

  @Test
  void theHintExpiresAfterALongWay() {
    hint.set(mapFromImu());
    driveBlind(27);

    assertThat(hint.use()).isEmpty();
  }

  private Se3 mapFromImu() {
    return MAP_FROM_WORLD.times(rig.worldFromImu(frameNs));
  }

  private void driveBlind(double seconds) {
    for (long endNs = frameNs + Nanos.ofSeconds(seconds); frameNs < endNs; ) {
      rig.imuSamples(frameNs, frameNs + SyntheticRig.FRAME_PERIOD_NS).forEach(odometry::addImu);
      frameNs += SyntheticRig.FRAME_PERIOD_NS;
      odometry.addWheel(new WheelSample(frameNs, VELOCITY_M_PER_S, Vec3.ZERO));
      hint.onFrame(frameNs);
      odometry.addFrame(frameNs, CornerSet.EMPTY, Optional.empty());
    }
  }
}
