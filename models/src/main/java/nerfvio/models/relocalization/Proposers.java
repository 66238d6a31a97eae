package nerfvio.models.relocalization;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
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
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.network.Mlp;
import nerfvio.models.network.Network;
import org.jspecify.annotations.Nullable;

/**
 * A tile's data for relocalization with no hint: the landmark index and the pose network. They hold
 * no photograph. Threads may share them.
 */
public final class Proposers {
  /** The stored forms. A new one is needed if the bytes, or their descriptors, change meaning. */
  private static final int EXACT = 1;

  private static final int COMPACT = 2;

  private final int version;
  private final Supplier<byte[]> stored;
  private final Supplier<LandmarkIndex> landmarks;
  private final ThumbnailSource.Lens lens;
  private final Supplier<Mlp> mlp;

  /** Made when first asked for, since a map of one tile does not need it. */
  private @Nullable TileLook look;

  @FunctionalInterface
  private interface Encoding {
    void writeTo(DataOutput out) throws IOException;
  }

  /** A photograph of the survey. */
  public record Keyframe(GreyImage image, Camera camera, Se3 mapFromCamera) {}

  /** Proposers that were trained in the frame of one tile of a map. */
  public record Placed(WarpedTransform mapFromTile, Proposers proposers) {}

  Proposers(LandmarkIndex landmarks, NetworkProposer network) {
    this(
        EXACT,
        () ->
            encode(
                EXACT,
                out -> {
                  network.write(out);
                  landmarks.write(out);
                }),
        () -> landmarks,
        network.lens(),
        network::network);
  }

  private Proposers(
      int version,
      Supplier<byte[]> stored,
      Supplier<LandmarkIndex> landmarks,
      ThumbnailSource.Lens lens,
      Supplier<Mlp> mlp) {
    this.version = version;
    this.stored = stored;
    this.landmarks = landmarks;
    this.lens = lens;
    this.mlp = mlp;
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
    return trainUnrounded(keyframes, detail, renderers, progress).compact();
  }

  /** Like {@link #train}, but in the larger form that a map of format 1 holds. */
  public static Proposers trainUnrounded(
      List<Keyframe> keyframes,
      double detail,
      Supplier<MapRenderer> renderers,
      DoubleConsumer progress) {
    BadInputException.require(!keyframes.isEmpty(), "the survey has no readable image");
    return new ProposerTraining(
            keyframes, detail, ProposerTraining.MIN_LANDMARK_LIMIT, renderers, progress)
        .run();
  }

  /**
   * Like {@link #train}, with so many landmarks of the keyframes alone, and a network that must not
   * be asked.
   */
  public static Proposers ofKeyframes(
      List<Keyframe> keyframes,
      int landmarks,
      Supplier<MapRenderer> renderers,
      DoubleConsumer progress) {
    return new ProposerTraining(keyframes, 0, landmarks, renderers, progress)
        .landmarksAlone()
        .compact();
  }

  /** These proposers rounded, as {@link CompactCodec} stores them in less than half the bytes. */
  public Proposers compact() {
    if (version == COMPACT) {
      return this;
    }
    return read(
        ByteBuffer.wrap(
            encode(
                COMPACT,
                out -> {
                  CompactCodec.write(network(), out);
                  CompactCodec.write(landmarks(), out);
                })));
  }

  /**
   * These proposers with only their {@link TileLook} in memory. The rest is read again whenever
   * nobody holds it.
   *
   * @param bytes gives what {@link #write} writes
   */
  public Proposers reloadedFrom(Supplier<byte[]> bytes) {
    Proposers light =
        new Proposers(
            version,
            bytes,
            new Reloaded<>(() -> read(ByteBuffer.wrap(bytes.get())).landmarks()),
            lens,
            new Reloaded<>(readerOfMlp(version, bytes)));
    light.keep(look());
    return light;
  }

  /** The network comes first in both forms, so the landmarks need not be parsed. */
  private static Supplier<Mlp> readerOfMlp(int version, Supplier<byte[]> bytes) {
    return () -> {
      ByteBuffer in = ByteBuffer.wrap(bytes.get()).position(Integer.BYTES);
      return (version == EXACT ? NetworkProposer.read(in) : CompactCodec.readNetwork(in)).network();
    };
  }

  /** The stored form's version, which is also the oldest format of the map file that has it. */
  public int version() {
    return version;
  }

  public void write(DataOutput out) throws IOException {
    out.write(stored.get());
  }

  /** Reads what {@link #write} wrote, whatever the buffer's byte order, and moves past it. */
  public static Proposers read(ByteBuffer buffer) {
    ByteBuffer in = buffer.slice();
    ArrayCodec.check(in.remaining() >= Integer.BYTES, "they end early");
    int version = in.getInt();
    String advice = version > COMPACT ? "update nerfvio" : "build the map again";
    BadInputException.require(
        version == EXACT || version == COMPACT,
        "the pose proposers have format " + version + ", not 1 or 2: " + advice);
    Proposers proposers = version == EXACT ? readExact(in) : readCompact(in);
    buffer.position(buffer.position() + in.position());
    return proposers;
  }

  private static Proposers readExact(ByteBuffer in) {
    NetworkProposer network = NetworkProposer.read(in);
    return new Proposers(LandmarkIndex.read(in), network);
  }

  /** Keeps the bytes, since rounding a second time would change them. */
  private static Proposers readCompact(ByteBuffer in) {
    NetworkProposer network = CompactCodec.readNetwork(in);
    LandmarkIndex index = CompactCodec.readIndex(in);
    byte[] bytes = new byte[in.position()];
    in.get(0, bytes);
    return new Proposers(COMPACT, () -> bytes, () -> index, network.lens(), network::network);
  }

  private static byte[] encode(int version, Encoding content) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeInt(version);
      content.writeTo(out);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes.toByteArray();
  }

  /** A whole map's proposers for one thread, the most reliable first. */
  public static List<PoseProposer> joined(
      List<Placed> tiles, Function<Network, UnaryOperator<float[]>> inferences) {
    RetrievalProposer retrieval = new RetrievalProposer(tiles);
    return List.of(retrieval, new Networks(retrieval, inferences));
  }

  /** The initialization network. It is the same object for as long as anybody holds it. */
  public Mlp mlp() {
    return mlp.get();
  }

  NetworkProposer network() {
    return new NetworkProposer(lens, mlp());
  }

  LandmarkIndex landmarks() {
    return landmarks.get();
  }

  synchronized TileLook look() {
    if (look == null) {
      look = new TileLook(landmarks());
    }
    return look;
  }

  private synchronized void keep(TileLook made) {
    look = made;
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
      if (RetrievalProposer.isInterrupted()) {
        return List.of();
      }
      return guesses(
          retrieval.mostAlikeFirst(image, camera).stream().limit(firstAsked()), image, camera);
    }

    @Override
    public List<Se3> proposeRivals(GreyImage image, Camera camera) {
      Stream<Placed> others = retrieval.mostAlikeFirst(image, camera).stream().skip(firstAsked());
      // In a large site, retrieval has held its weakest guesses back until now.
      List<Se3> heldBack =
          retrieval.isLargeSite() ? retrieval.proposeRivals(image, camera) : List.of();
      return Stream.concat(heldBack.stream(), guesses(others, image, camera).stream()).toList();
    }

    private int firstAsked() {
      return retrieval.isLargeSite() ? 1 : 2;
    }

    private List<Se3> guesses(Stream<Placed> tiles, GreyImage image, Camera camera) {
      return tiles
          .flatMap(
              tile ->
                  tile
                      .proposers
                      .network()
                      .propose(image, camera, inferences.apply(tile.proposers.mlp()))
                      .stream()
                      .map(tile.mapFromTile::apply))
          .toList();
    }
  }

  /** One line for users. */
  public String describe() {
    return String.format(
        Locale.ROOT,
        "retrieval over %,d landmarks; a network of %s",
        landmarks().size(),
        mlp().describe());
  }
}
