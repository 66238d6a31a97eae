package nerfvio.device.learning;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.plugin.estimator.EstimatorPlugin;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.adaptive.AdaptiveMethod;
import nerfvio.estimator.odometry.EstimatorKind;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.models.adaptive.NetworkInference;
import nerfvio.models.adaptive.Weights;
import nerfvio.models.adaptive.WeightsFile;

/** Offers {@code estimator=adaptive}, and describes files of weights. */
public final class AdaptivePlugin implements EstimatorPlugin {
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
