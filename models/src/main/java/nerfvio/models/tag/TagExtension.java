package nerfvio.models.tag;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.models.map.MapExtension;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.TileSection;
import nerfvio.models.network.Network;

/** Reads the section of a map that holds a {@link TileTags}. */
public final class TagExtension implements MapExtension {
  @Override
  public String sectionName() {
    return TileTags.SECTION;
  }

  @Override
  public TileSection read(ByteBuffer in) {
    return TileTags.read(in);
  }

  @Override
  public Optional<PoseProposer> newProposer(
      SiteMap map, Function<Network, UnaryOperator<float[]>> inferences) {
    return Optional.empty();
  }
}
