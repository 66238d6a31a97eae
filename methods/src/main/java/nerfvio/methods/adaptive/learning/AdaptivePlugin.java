package nerfvio.methods.adaptive.learning;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.plugin.CommandProvider;
import nerfvio.device.plugin.estimator.EstimatorPlugin;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.settings.EstimatorKind;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.methods.adaptive.AdaptiveMethod;
import nerfvio.methods.adaptive.network.NetworkInference;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsFile;

/**
 * Offers {@code estimator=adaptive} and the command {@code adapt}, and describes files of weights.
 */
public final class AdaptivePlugin implements EstimatorPlugin, CommandProvider {
  /** The networks are much more code than the filter, and one round would leave most of it slow. */
  private static final int WARM_UP_ROUNDS = 4;

  @Override
  public EstimatorKind kind() {
    return EstimatorKind.ADAPTIVE;
  }

  @Override
  public OdometryMethod newMethod(Settings settings) {
    Weights weights = WeightsStore.configured(settings);
    return new AdaptiveMethod(new NetworkInference(() -> weights));
  }

  @Override
  public EstimatorSession open(Settings settings, boolean isLive, Optional<Path> stateFolder) {
    return new OnlineTrainer(
        settings,
        isLive,
        stateFolder.map(folder -> folder.resolve("learned" + WeightsFile.SUFFIX)));
  }

  @Override
  public List<Entry> commands() {
    return List.of(new Entry(AdaptCommand.class, "locate"));
  }

  @Override
  public int warmUpRounds() {
    return WARM_UP_ROUNDS;
  }

  @Override
  public Optional<String> describeFile(Path file) {
    return Optional.of(file)
        .filter(WeightsStore::holdsWeights)
        .map(WeightsStore::read)
        .map(weights -> file + ": weights\n" + WeightsStore.describe(weights).indent(2));
  }
}
