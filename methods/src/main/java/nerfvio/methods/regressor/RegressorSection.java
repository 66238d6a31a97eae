package nerfvio.methods.regressor;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.TrainingBudget;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapExtension;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;
import nerfvio.models.network.Network;

/** Trains and reads the section of a map that holds a tile's regressor. */
public final class RegressorSection implements MapExtension, MatcherPlugin.TrainedSection {
  @Override
  public String sectionName() {
    return Regressor.SECTION;
  }

  @Override
  public TileSection train(
      Tile tile, List<SurveyView> photographs, TrainingBudget budget, DoubleConsumer progress) {
    return Regressor.train(tile, photographs, budget, progress);
  }

  @Override
  public TileSection read(ByteBuffer in) {
    return Regressor.read(in);
  }

  @Override
  public Optional<PoseProposer> newProposer(
      SiteMap map, Function<Network, UnaryOperator<float[]>> inferences) {
    return Regressors.of(map, inferences).map(PoseProposer.class::cast);
  }
}
