package nerfvio.device.incident;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent.BecameLost;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.ImuSample;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IncidentsTest {
  private static final MapIdentity HALL = map("hall", "1", 0);

  @TempDir Path folder;
  private final List<IncidentKind> saves = new ArrayList<>();
  private Incidents incidents;
  private int tenths;

  @AfterEach
  void close() {
    incidents.close();
  }

  @Test
  void aLossHasTheMapAndTheLastPlaceThatWasNotLost() {
    start(Pace.LOCKSTEP);
    drive(1, LocalizationStatus.VERIFIED);
    incidents.onEvent(new MapChanged(map("annex", "2", 0)));
    drive(1, LocalizationStatus.RELOCALIZING);
    incidents.onEvent(new BecameLost(List.of("dark", "shaken")));

    JsonNode json = incidents.newestFirst().get(0).toJson();
    assertThat(Schemas.violations("incident", json)).isEmpty();
    assertThat(json.toString())
        .contains(
            "\"dark; shaken\"", "\"map\":\"hall\",\"map_id\":\"1\"", "\"x\":1.0,", "lost.mcap");
  }

  @Test
  void onlyALongSpellOfCoastingCountsAndOnlyOnce() {
    start(Pace.LOCKSTEP);
    for (int spellS : new int[] {4, 4, 20}) {
      drive(1, LocalizationStatus.VERIFIED);
      drive(spellS, LocalizationStatus.UNRECOGNISED);
    }

    assertThat(saves).containsExactly(IncidentKind.COASTING);
    assertThat(incidents.newestFirst().get(0).place().orElseThrow().positionM().x()).isEqualTo(16);
  }

  @Test
  void aSensorThatFailsOnAndOffIsOneIncidentAndAPassingVehicleIsNone() {
    start(Pace.LOCKSTEP);
    for (int soundS : new int[] {2, 2, 11, 11}) {
      drive(1, LocalizationStatus.VERIFIED, Optional.of(new Finding("clipped", false, true)));
      drive(soundS, LocalizationStatus.VERIFIED);
    }
    drive(1, LocalizationStatus.VERIFIED, Optional.of(new Finding("a vehicle", false)));

    assertThat(incidents.newestFirst())
        .extracting(Incident::cause)
        .containsExactly("clipped", "clipped");
  }

  @Test
  void aRunThatEndsInOrderLeavesNoRestartAndAKilledOneTellsWhatWasStuck() throws IOException {
    start(Pace.REAL_TIME);
    incidents.close();
    start(Pace.REAL_TIME);
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    status.putArray("stalls").add("the frame stage is stuck");
    incidents.onEvent(new StatusReported(status));
    incidents.onEvent(new StatusReported(status));
    incidents.close();

    start(Pace.REAL_TIME);
    drive(1, LocalizationStatus.VERIFIED);
    eventually(() -> incidents.newestFirst().size() == 2);
    Incident restart = incidents.newestFirst().get(0);
    assertThat(restart.cause())
        .isEqualTo("the process crashed or was killed, after this: the frame stage is stuck");
    assertThat(restart.log()).contains("stall.mcap");
    assertThat(restart.isPlacedIn(HALL)).isTrue();
    incidents.close();

    new RunMarker("another boot", Optional.empty(), Optional.empty(), Optional.empty())
        .write(folder.resolve("running.json"));
    start(Pace.REAL_TIME);
    assertThat(incidents.newestFirst().get(0).cause()).contains("lost its power");
    incidents.noteOrderedRestart("as a command asks");
    incidents.close();

    start(Pace.REAL_TIME);
    assertThat(incidents.newestFirst().get(0).toJson().toString())
        .contains("the box restarted, as a command asks", "restart.mcap");
  }

  @Test
  void theyOutlastARunAndADamagedFileAndKeepTheirPlaceThroughAnUpdate() throws IOException {
    start(Pace.LOCKSTEP);
    drive(1, LocalizationStatus.VERIFIED);
    IntStream.range(0, 3).forEach(i -> incidents.onEvent(new BecameLost(List.of("<b>" + i))));
    incidents.close();
    List<JsonNode> before =
        incidents.newestFirst().stream().<JsonNode>map(Incident::toJson).toList();
    Files.writeString(folder.resolve("000003.json"), "{");

    start(Pace.LOCKSTEP);
    eventually(() -> incidents.newestFirst().size() == 2);
    assertThat(incidents.newestFirst())
        .<JsonNode>extracting(Incident::toJson)
        .isEqualTo(before.subList(1, 3));
    Incident old = incidents.newestFirst().get(0);
    assertThat(old.isPlacedIn(map("hall", "updated", 0))).isTrue();
    assertThat(old.isPlacedIn(map("renamed", "1", 0))).isTrue();
    assertThat(old.isPlacedIn(map("hall", "moved", 2))).isFalse();
    incidents.onEvent(new BecameLost(List.of("again")));
    assertThat(incidents.newestFirst().get(0).number()).isEqualTo(4);
  }

  @Test
  void theNewestAreHeldWhileTheDiskRefusesAndWrittenOnceItWorks() throws IOException {
    Path inTheWay = folder.resolve("incidents");
    folder = Files.createFile(inTheWay);
    start(Pace.LOCKSTEP);
    IntStream.range(0, IncidentStore.KEPT + 5)
        .forEach(i -> incidents.onEvent(new BecameLost(List.of("dark"))));
    eventually(() -> status().at("/incidents/problem").isTextual());

    Files.delete(inTheWay);
    eventually(() -> Files.exists(folder.resolve("001005.json")));
    incidents.onEvent(new BecameLost(List.of("dark")));
    incidents.close();
    assertThat(Folders.list(folder))
        .hasSize(IncidentStore.KEPT)
        .startsWith(folder.resolve("000007.json"));
    assertThat(status().at("/incidents/problem").isNull()).isTrue();
  }

  private JsonNode status() {
    ObjectNode status = JsonNodeFactory.instance.objectNode();
    incidents.describe(status);
    return status;
  }

  private void start(Pace pace) {
    incidents =
        new Incidents(
            Optional.of(folder),
            pace,
            new OutputTransform(Optional.empty(), ns -> ns),
            (kind, onSaved) -> {
              saves.add(kind);
              onSaved.accept(Path.of(kind.label() + ".mcap"));
            });
    incidents.onEvent(new MapChanged(HALL));
  }

  private void drive(int seconds, LocalizationStatus status) {
    drive(seconds, status, Optional.empty());
  }

  /** Goes along x at 1 m/s. */
  private void drive(int seconds, LocalizationStatus status, Optional<Finding> finding) {
    for (int i = 0; i < 10 * seconds; i++) {
      long stampNs = ++tenths * 100_000_000L;
      Optional<PoseEstimate> pose =
          Optional.of(
              new PoseEstimate(
                  stampNs,
                  at(tenths / 10.0),
                  PoseCovariance.isotropic(0.01, 0.01),
                  Vec3.X,
                  Vec3.ZERO,
                  TwistCovariance.UNKNOWN,
                  status.state(),
                  OptionalDouble.of(0),
                  0));
      incidents.onEvent(new SampleArrived(new ImuSample(stampNs, Vec3.ZERO, Vec3.Z), 0));
      incidents.onEvent(
          new FrameEstimated(
              new FrameEstimate(status, Optional.empty(), finding, pose, pose, 100),
              WheelCounts.NONE));
    }
  }

  private static MapIdentity map(String name, String id, double firstViewXM) {
    return new MapIdentity(name, () -> Optional.of(id), at(firstViewXM));
  }

  private static Se3 at(double xM) {
    return new Se3(So3.IDENTITY, Vec3.X.times(xM));
  }
}
