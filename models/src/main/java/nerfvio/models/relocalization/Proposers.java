package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.network.Mlp;
import nerfvio.models.network.Network;

/**
 * A tile's data for relocalization with no hint: the landmark index and the pose network. They hold
 * no photograph. Threads may share them.
 */
public final class Proposers {
  /** Rises whenever the stored bytes, or the descriptors behind them, change their meaning. */
  private static final int VERSION = 1;

  private static final int NETWORK_TILES = 2;

  private final LandmarkIndex landmarks;
  private final NetworkProposer network;

  /** A photograph of the survey. */
  public record Keyframe(GreyImage image, Camera camera, Se3 mapFromCamera) {}

  /** Proposers that were trained in the frame of one tile of a map. */
  public record Placed(Se3 mapFromTile, Proposers proposers) {}

  Proposers(LandmarkIndex landmarks, NetworkProposer network) {
    this.landmarks = landmarks;
    this.network = network;
  }

  /**
   * Learns from the keyframes and from renders, on all cores. The same input gives the same bytes.
   *
   * @param detail the share, up to 1, of a large furnished room's effort that the scene deserves
   * @param renderers asked once by each thread
   * @param progress told the share done, up to 1, by one thread at a time
   */
  public static Proposers train(
      List<Keyframe> keyframes,
      double detail,
      Supplier<MapRenderer> renderers,
      DoubleConsumer progress) {
    BadInputException.require(!keyframes.isEmpty(), "the survey has no readable image");
    return new ProposerTraining(keyframes, detail, renderers, progress).run();
  }

  public void write(DataOutput out) throws IOException {
    out.writeInt(VERSION);
    network.write(out);
    landmarks.write(out);
  }

  /** Reads what {@link #write} wrote, whatever the buffer's byte order, and moves past it. */
  public static Proposers read(ByteBuffer buffer) {
    ByteBuffer in = buffer.slice();
    ArrayCodec.check(in.remaining() >= Integer.BYTES, "they end early");
    int version = in.getInt();
    String advice = version > VERSION ? "update nerfvio" : "build the map again";
    BadInputException.require(
        version == VERSION,
        "the pose proposers have format " + version + ", not " + VERSION + ": " + advice);
    NetworkProposer network = NetworkProposer.read(in);
    Proposers proposers = new Proposers(LandmarkIndex.read(in), network);
    buffer.position(buffer.position() + in.position());
    return proposers;
  }

  /** A whole map's proposers for one thread, the most reliable first. */
  public static List<PoseProposer> joined(
      List<Placed> tiles, Function<Network, UnaryOperator<float[]>> inferences) {
    RetrievalProposer retrieval = new RetrievalProposer(tiles);
    return List.of(retrieval, new Networks(retrieval, inferences));
  }

  /** The initialization network. */
  public Mlp mlp() {
    return network.network();
  }

  LandmarkIndex landmarks() {
    return landmarks;
  }

  /**
   * A network knows only its own tile, and each guess costs a render there. So only the tiles that
   * look most like the image are asked, and the others only once a guess has matched.
   */
  private record Networks(
      RetrievalProposer retrieval, Function<Network, UnaryOperator<float[]>> inferences)
      implements PoseProposer {
    @Override
    public String name() {
      return "network";
    }

    @Override
    public List<Se3> propose(GreyImage image, Camera camera) {
      return guesses(
          retrieval.mostAlikeFirst(image, camera).stream().limit(NETWORK_TILES), image, camera);
    }

    @Override
    public List<Se3> proposeRivals(GreyImage image, Camera camera) {
      return guesses(
          retrieval.mostAlikeFirst(image, camera).stream().skip(NETWORK_TILES), image, camera);
    }

    private List<Se3> guesses(Stream<Placed> tiles, GreyImage image, Camera camera) {
      return tiles
          .flatMap(
              tile ->
                  tile
                      .proposers
                      .network
                      .propose(image, camera, inferences.apply(tile.proposers.mlp()))
                      .stream()
                      .map(tile.mapFromTile::times))
          .toList();
    }
  }

  /** One line for users. */
  public String describe() {
    return String.format(
        Locale.ROOT,
        "retrieval over %,d landmarks; a network of %s",
        landmarks.size(),
        mlp().describe());
  }
}
