package nerfvio.models.map;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.models.network.Network;

/**
 * A service by which a module above reads one kind of {@link TileSection}. The module lists its
 * implementation in {@code META-INF/services}.
 */
public interface MapExtension {
  /** The {@link TileSection#name} of the sections that it reads. */
  String sectionName();

  /** Reads one section's content. Damaged content is bad input. */
  TileSection read(ByteBuffer in);

  /** Makes a proposer from the map's sections of this kind; empty if they give none. */
  Optional<PoseProposer> newProposer(
      SiteMap map, Function<Network, UnaryOperator<float[]>> inferences);
}
