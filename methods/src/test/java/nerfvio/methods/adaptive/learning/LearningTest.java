package nerfvio.methods.adaptive.learning;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.NetworkKind;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.methods.adaptive.AdaptiveMethod;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.methods.adaptive.network.NetworkInference;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsFile;
import nerfvio.methods.adaptive.network.WeightsProvider;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Site;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class LearningTest {
  private static final Set<NetworkKind> BOTH = EnumSet.allOf(NetworkKind.class);
  private static final Settings ADAPTIVE =
      Settings.DEFAULT.with(Map.of("estimator", "adaptive", "tracker.max_corners", "80"));

  @TempDir Path folder;

  @Test
  void onlyABoxThatMovesAndSeesGivesTrainingSamples() throws InterruptedException {
    Scenario trip = Scenario.of(Trip.REVISIT, 8).withDownsampling(3);
    assertThat(trainingSamples(new Simulation(trip).openParked())).isEmpty();
    assertThat(trainingSamples(new Simulation(trip.withBlackout(1.9, 8)).open())).isEmpty();
    List<TrainingSample> interrupted =
        trainingSamples(
            new Simulation(
                    Scenario.of(Trip.REVISIT, 12)
                        .withMovingStart()
                        .withDownsampling(3)
                        .withBlackout(5, 5.5))
                .open());
    assertThat(interrupted).extracting(TrainingSample::network).containsAll(BOTH);
    long darkNs = Simulation.START_NS + Nanos.ofSeconds(5.25);
    assertThat(interrupted)
        .noneMatch(
            sample ->
                sample instanceof TrainingSample.Motion motion
                    && motion.frames().stream()
                        .flatMap(List::stream)
                        .anyMatch(imu -> Math.abs(imu.stampNs() - darkNs) < 10_000_000));
  }

  @Test
  void betterWeightsAreSavedAndUsedAndOutlastARestartUntilTheyAreRestored()
      throws InterruptedException {
    Path file = folder.resolve("learned.nvweights");
    List<TrainingSample> samples =
        trainingSamples(
            new Simulation(
                    Scenario.of(Trip.SURVEY, 6)
                        .at(Site.WORKSHOP)
                        .withMovingStart()
                        .withDownsampling(3))
                .open());
    try (OnlineTrainer trainer = new OnlineTrainer(ADAPTIVE, true, Optional.of(file))) {
      trainer.startLearning(Optional.of("vision"));
      // Repeating the same samples makes a gain certain.
      eventually(
          () -> {
            samples.forEach(trainer::addSample);
            return trainer.weights().updates(NetworkKind.VISION) > 0;
          });
      assertThat(trainer.weights().updates(NetworkKind.IMU)).isZero();
    }
    try (OnlineTrainer restarted = new OnlineTrainer(ADAPTIVE, true, Optional.of(file))) {
      assertThat(restarted.weights().updates(NetworkKind.VISION)).isPositive();
      restarted.startLearning(Optional.empty());
      restarted.restoreWeights();
      assertThat(restarted.isLearning()).isFalse();
      assertThat(restarted.weights().updates(NetworkKind.VISION)).isZero();
      assertThat(WeightsStore.read(file).updates(NetworkKind.VISION)).isZero();
      assertThat(WeightsStore.read(Path.of(file + ".previous")).updates(NetworkKind.VISION))
          .isPositive();
    }
  }

  @Test
  void weightsOfALaterReleaseAreKept() throws IOException {
    String later = "NVWTS\r\n\0\0\0\0\2";
    Path file = Files.writeString(folder.resolve("learned.nvweights"), later);
    try (OnlineTrainer box = new OnlineTrainer(ADAPTIVE, true, Optional.of(file))) {
      box.restoreWeights();
      box.restoreWeights();
    }
    assertThat(Path.of(file + ".unread")).hasContent(later);
    assertThat(WeightsStore.read(file).updates(NetworkKind.IMU)).isZero();
  }

  @Test
  void aBoxWhoseOwnWeightsAreDamagedStartsAndSaysSoAndAReplayLeavesThemAlone() throws IOException {
    Path file = Files.writeString(folder.resolve("learned.nvweights"), "NVWTS\r\n\0");
    try (OnlineTrainer box = new OnlineTrainer(ADAPTIVE, true, Optional.of(file));
        OnlineTrainer replay = new OnlineTrainer(ADAPTIVE, true, Optional.empty())) {
      ObjectNode status = new ObjectMapper().createObjectNode();
      box.describe(status);
      assertThat(status.at("/adaptive/problem").asText()).contains("damaged");
      replay.restoreWeights();
      assertThat(file).hasSize(8);
    }
  }

  private static List<TrainingSample> trainingSamples(SensorSource source)
      throws InterruptedException {
    List<TrainingSample> samples = new ArrayList<>();
    Weights shipped = WeightsFile.shipped();
    WeightsProvider trainer =
        new WeightsProvider() {
          @Override
          public Weights weights() {
            return shipped;
          }

          @Override
          public boolean isLearning() {
            return true;
          }

          @Override
          public void addSample(TrainingSample sample) {
            samples.add(sample);
          }
        };
    List<FrameEstimate> estimates = new ArrayList<>();
    new Pipeline(
            ADAPTIVE,
            Pace.LOCKSTEP,
            new PipelineControl(),
            new RunStats(),
            new AdaptiveMethod(new NetworkInference(trainer)))
        .run(source, List.of(Subscriber.toEstimates(estimates::add)));
    assertThat(estimates).anyMatch(estimate -> estimate.odom().isPresent());
    return samples;
  }
}
