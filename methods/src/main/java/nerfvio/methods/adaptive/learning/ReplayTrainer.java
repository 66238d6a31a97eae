package nerfvio.methods.adaptive.learning;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.settings.NetworkKind;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.methods.adaptive.AdaptiveMethod;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.methods.adaptive.network.ContinualLearner;
import nerfvio.methods.adaptive.network.NetworkInference;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsProvider;

/**
 * Continual learning by replay. Each pass runs on the best weights so far, and so gives better
 * training samples.
 */
final class ReplayTrainer implements WeightsProvider {
  private final Settings settings;
  private final Set<NetworkKind> networks;
  private final Consumer<String> notes;
  private final Map<NetworkKind, ContinualLearner> learners = new EnumMap<>(NetworkKind.class);
  private Weights weights;

  public ReplayTrainer(Settings settings, Set<NetworkKind> networks, Consumer<String> notes) {
    this.settings = settings.with(Map.of("estimator", "adaptive"));
    this.networks = networks;
    this.notes = notes;
    weights = WeightsStore.configured(settings);
  }

  /**
   * Replays and trains once, and returns whether a network improved. The same end of the recording
   * is held out in each pass.
   */
  public boolean pass(SensorSource source, int number, long seed) throws InterruptedException {
    networks.forEach(
        network -> learners.put(network, new ContinualLearner(network, seed + 1000L * number)));
    new Pipeline(
            settings,
            Pace.LOCKSTEP,
            new PipelineControl(),
            new RunStats(),
            new AdaptiveMethod(new NetworkInference(this)))
        .run(source, List.of());
    Weights before = weights;
    learners.forEach(
        (network, learner) ->
            notes.accept("Pass " + number + ", " + network.label() + ": " + train(learner)));
    return !weights.equals(before);
  }

  private String train(ContinualLearner learner) {
    Optional<ContinualLearner.Round> round = learner.train(weights);
    round.flatMap(ContinualLearner.Round::better).ifPresent(better -> weights = better);
    return round
        .map(ContinualLearner.Round::describe)
        .orElse("nothing to learn from; that takes 15 to 30 s of motion with a clear view");
  }

  @Override
  public Weights weights() {
    return weights;
  }

  @Override
  public boolean isLearning() {
    return true;
  }

  @Override
  public void addSample(TrainingSample sample) {
    Optional.ofNullable(learners.get(sample.network())).ifPresent(learner -> learner.add(sample));
  }
}
