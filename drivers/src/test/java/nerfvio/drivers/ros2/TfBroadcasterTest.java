package nerfvio.drivers.ros2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.drivers.ros.StampedTransform;
import nerfvio.drivers.ros2.Ros2Settings.Distro;
import nerfvio.drivers.ros2.Ros2Settings.OdomOwner;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;

/** A robot that owns odom drives a circle at 1 m/s and 0.5 rad/s. Times are in milliseconds. */
class TfBroadcasterTest {
  private static final long NS_PER_MS = 1_000_000;
  private static final Se3 MAP_FROM_ODOM = new Se3(So3.exp(Vec3.Z), new Vec3(10, -4, 0));

  private TfBroadcaster tree = newTree(false);

  @Test
  void theCorrectionPairsPosesOfOneInstantThoughTheRobotsComeLateAndSeldom() {
    for (long ms = 1; ms < 3000; ms++) {
      if (ms % 50 == 0) {
        hear(ms - 80, "base_link");
      }
      if (ms % 33 == 0) {
        List<StampedTransform> links = frame(ms, LocalizationState.LOCALIZED, 0);
        if (ms > 200) {
          // Pairing the newest of each would be off by 10 cm, and the nearest by 2 cm.
          assertThat(links).hasSize(1);
          assertThat(links.get(0).parentFromChild().errorTo(MAP_FROM_ODOM))
              .containsExactly(new double[6], within(1e-3));
          assertThat(links.get(0).stampNs()).isEqualTo((ms + 200) * NS_PER_MS);
          assertThat(tree.problem()).isEmpty();
        }
      }
    }
  }

  @Test
  void noPoseFromBeforeAJumpOrFromBeforeCoastingIsUsed() {
    hear(0, "base_link");
    hear(20, "base_link");
    assertThat(frame(10, LocalizationState.LOCALIZED, 0)).hasSize(1);
    assertThat(frame(40, LocalizationState.LOCALIZED, 1)).isEmpty();
    hear(60, "base_link");
    assertThat(frame(70, LocalizationState.LOCALIZED, 1)).hasSize(1);
    hear(110, "base_link");
    assertThat(frame(100, LocalizationState.COASTING, 1)).isEmpty();
    assertThat(frame(130, LocalizationState.LOCALIZED, 1)).isEmpty();
  }

  @Test
  void aSettingKeepsTheCorrectionWhileCoasting() {
    tree = newTree(true);
    hear(10, "base_link");

    assertThat(frame(10, LocalizationState.COASTING, 0)).hasSize(1);
  }

  @Test
  void aRobotThatIsSilentOrOnAnotherClockGetsNoCorrectionButAReason() {
    hear(0, "base_footprint");
    assertThat(frame(0, LocalizationState.LOCALIZED, 0)).isEmpty();
    assertThat(tree.problem().orElseThrow()).contains("base_footprint", "ros2.base_frame");

    hear(9000, "base_link");
    assertThat(frame(30, LocalizationState.LOCALIZED, 0)).isEmpty();
    assertThat(tree.problem().orElseThrow()).contains("ahead of", "clocks differ");

    hear(60, "base_link");
    assertThat(frame(60, LocalizationState.LOCALIZED, 0)).hasSize(1);
    assertThat(tree.problem()).isEmpty();

    assertThat(frame(600, LocalizationState.LOCALIZED, 0)).isEmpty();
    assertThat(tree.problem().orElseThrow()).contains("it has stopped");
  }

  @Test
  void anotherLocalizerIsReportedUntilItStops() {
    hear(0, "base_link");
    tree.hear(new StampedTransform(0, "map", "odom", Se3.IDENTITY));
    frame(0, LocalizationState.LOCALIZED, 0);
    assertThat(tree.problem().orElseThrow()).contains("AMCL");

    hear(4000, "base_link");
    frame(4000, LocalizationState.LOCALIZED, 0);
    assertThat(tree.problem()).isEmpty();
  }

  private static TfBroadcaster newTree(boolean whileCoasting) {
    return new TfBroadcaster(
        new Ros2Settings(
            true,
            Optional.empty(),
            "nerfvio",
            "/",
            Distro.HUMBLE,
            OdomOwner.ROBOT,
            "map",
            "odom",
            "base_link",
            0.2,
            whileCoasting,
            Optional.empty(),
            Optional.empty()),
        "base_link");
  }

  private static Se3 odomFromBase(long ms) {
    return Se3.exp(Vec3.X.times(ms / 1e3), Vec3.Z.times(0.5 * ms / 1e3));
  }

  private void hear(long ms, String child) {
    tree.hear(new StampedTransform(ms * NS_PER_MS, "odom", child, odomFromBase(ms)));
  }

  /** The box's own odometry is far from the robot's, and must play no part. */
  private List<StampedTransform> frame(long ms, LocalizationState state, int resets) {
    return tree.linksOf(
        Optional.of(estimate(ms, Se3.IDENTITY, state, 0)),
        Optional.of(estimate(ms, MAP_FROM_ODOM.times(odomFromBase(ms)), state, resets)));
  }

  private static PoseEstimate estimate(long ms, Se3 pose, LocalizationState state, int resets) {
    return new PoseEstimate(
        ms * NS_PER_MS,
        pose,
        new PoseCovariance(Mat3.diagonal(1), Mat3.diagonal(0), Mat3.diagonal(1)),
        Vec3.ZERO,
        Vec3.ZERO,
        TwistCovariance.isotropic(1, 1),
        state,
        OptionalDouble.empty(),
        resets);
  }
}
