package nerfvio.device.control;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.control.LastPose.MapFrame;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LastPoseStoreTest {
  private static final MapFrame HALL = new MapFrame("hall", Se3.IDENTITY);
  private static final GreyImage IMAGE = new GreyImage(64, 48, new byte[64 * 48]);

  @TempDir Path folder;
  private long stampNs;

  @Test
  void aStopIsSavedBeforeAnyPowerCutAndDeletedWhenTheBoxLeaves() {
    try (LastPoseStore store = store()) {
      stay(store, 1, 1, LocalizationStatus.VERIFIED);
      eventually(() -> Files.exists(file()));
      LastPose saved = LastPose.read(file());
      assertThat(saved.mapFromImu().translation().x()).isEqualTo(1);
      assertThat(saved.view()).isPresent();

      stay(store, 1.05, 0.1, LocalizationStatus.VERIFIED);
      eventually(() -> !Files.exists(file()));
    }
    assertThat(LastPose.read(file()).mapFromImu().translation().x()).isEqualTo(1.05);
  }

  @Test
  void aBoxThatIsLostLeavesNoPoseAndOneThatWasBlindLeavesNoView() {
    try (LastPoseStore store = store()) {
      stay(store, 1, 1, LocalizationStatus.SIGHT_BROKEN);
    }
    assertThat(LastPose.read(file()).view()).isEmpty();

    try (LastPoseStore store = store()) {
      assertThat(store.recall()).isPresent();
      stay(store, 1, 1, LocalizationStatus.OTHER_FLOOR);
    }
    assertThat(file()).doesNotExist();
  }

  @Test
  void aPoseOutlastsARunThatNeitherLocalizesNorMoves() {
    try (LastPoseStore store = store()) {
      stay(store, 1, 1, LocalizationStatus.VERIFIED);
    }
    try (LastPoseStore store = store()) {
      assertThat(store.recall()).isPresent();
      stay(store, 0, 1, LocalizationStatus.SEARCHING);
    }
    try (LastPoseStore store = store()) {
      assertThat(store.recall()).isPresent();
      stay(store, 0, 1, LocalizationStatus.SEARCHING);
      stay(store, 0.1, 1, LocalizationStatus.SEARCHING);
    }
    assertThat(file()).doesNotExist();
  }

  @Test
  void aPoseFollowsItsMapsNewNameEvenIfNoFrameComes() {
    try (LastPoseStore store = store()) {
      stay(store, 1, 1, LocalizationStatus.VERIFIED);
      store.onEvent(new RunEvent.MapRenamed("hall", "ward"));
      store.onEvent(new RunEvent.MapRenamed("another", "yard"));
      eventually(() -> Files.exists(file()) && LastPose.read(file()).map().name().equals("ward"));
    }
    assertThat(LastPose.read(file()).map().name()).isEqualTo("ward");
  }

  @Test
  void aRobotThatStopsEverySecondIsSavedTwiceAMinute() {
    try (LastPoseStore store = store()) {
      for (int stop = 0; stop < 600; stop++) {
        stay(store, stop, 1, LocalizationStatus.VERIFIED);
      }
      assertThat(saves(store)).isBetween(20L, 25L);
    }
  }

  @Test
  void aParkedRobotIsSavedFourTimesAnHour() {
    try (LastPoseStore store = store()) {
      stay(store, 1, 3590, LocalizationStatus.VERIFIED);
      assertThat(saves(store)).isEqualTo(4);
    }
  }

  @Test
  void aFolderThatCannotBeWrittenIsReported() throws IOException {
    Path blocked = Files.createFile(folder.resolve("blocked")).resolve("last-pose.json");
    LastPoseStore store = new LastPoseStore(Optional.of(blocked), () -> HALL);
    stay(store, 1, 1, LocalizationStatus.VERIFIED);
    store.close();

    assertThat(status(store).at("/last_pose/problem").asText()).contains("cannot be written");
  }

  private LastPoseStore store() {
    return new LastPoseStore(Optional.of(file()), () -> HALL);
  }

  private Path file() {
    return folder.resolve("last-pose.json");
  }

  private static long saves(LastPoseStore store) {
    return status(store).at("/last_pose/saves").asLong();
  }

  private static ObjectNode status(LastPoseStore store) {
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    store.describe(status);
    return status;
  }

  /** Gives ten frames a second at one spot. */
  private void stay(LastPoseStore store, double xM, double seconds, LocalizationStatus status) {
    for (int i = 0; i < Math.round(10 * seconds); i++) {
      stampNs += Nanos.ofSeconds(0.1);
      Optional<PoseEstimate> pose =
          Optional.of(
              new PoseEstimate(
                  stampNs,
                  new Se3(So3.IDENTITY, Vec3.X.times(xM)),
                  PoseCovariance.isotropic(0.01, 0.001),
                  Vec3.ZERO,
                  Vec3.ZERO,
                  TwistCovariance.UNKNOWN,
                  status.state(),
                  OptionalDouble.empty(),
                  0));
      Optional<PoseEstimate> inMap = pose.filter(any -> status != LocalizationStatus.SEARCHING);
      store.onEvent(
          new ProcessedFrame(
              new CameraFrame(stampNs, IMAGE),
              CornerSet.EMPTY,
              new FrameEstimate(status, Optional.empty(), Optional.empty(), pose, inMap, 0),
              List.of(),
              0));
    }
  }
}
