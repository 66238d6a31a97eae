package nerfvio.models.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.cuda.ToyField;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.models.RoomView;
import nerfvio.models.field.Bricks;
import nerfvio.models.field.FieldQuantizer;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.relocalization.Proposers;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A row of toy tiles, 20 m apart, is read from its file on demand. */
class TileStoreTest {
  private static final int TILES = 8;
  private static byte[] stored;

  @TempDir Path folder;
  private Path file;
  private final List<Runnable> queued = new ArrayList<>();
  private final TileStore store = new TileStore(Long.MAX_VALUE, queued::add);
  private SiteMap map;

  @BeforeAll
  static void build() throws IOException {
    ToyField toy = ToyField.make();
    DistanceGrid grid = toy.grid();
    Bricks bricks = new Bricks(grid.bricksX(), grid.bricksY(), grid.bricksZ(), toy.places());
    Surface surface = new Surface(new Vec3(-0.5, -0.4, 0), 0.02, bricks, grid);
    List<Se3> viewpoints = List.of(Se3.IDENTITY);
    RadianceField field =
        FieldQuantizer.quantize(new RadianceField(surface, toy.features(), toy.mlp()), viewpoints);
    Camera camera = RoomView.CAMERA.downsampled(4);
    Proposers.Keyframe keyframe =
        new Proposers.Keyframe(
            RoomView.ROOM.photograph(camera, RoomView.along(0)), camera, Se3.IDENTITY);
    Tile tile =
        new Tile(
            Se3.IDENTITY,
            0,
            ContentSource.of(field),
            Proposers.train(List.of(keyframe), 1, () -> (pose, rays) -> {}, share -> {}),
            List.of(),
            new Tile.Summary(camera, 1, viewpoints, 0.1));
    stored =
        bytes(new SiteMap(IntStream.range(0, TILES).mapToObj(i -> tile.movedBy(at(i))).toList()));
  }

  @BeforeEach
  void open() throws IOException {
    file = Files.write(folder.resolve("site.nvmap"), stored);
    map = MapFile.read(file, store);
  }

  @Test
  void aMapOutlivesItsFileAndAnInterruptedReader() throws IOException {
    Files.delete(file);
    Files.writeString(file, "another map");
    Thread.currentThread().interrupt();
    try {
      assertThat(map.tiles().get(3).content()).isInstanceOf(RadianceField.class);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }

    assertThat(bytes(map)).isEqualTo(stored);
  }

  @Test
  void aFileThatIsOverwrittenInPlaceIsNamedAsSuch() throws IOException {
    Tile tile = map.tiles().get(1);
    for (int length : new int[] {stored.length, 10}) {
      Files.write(file, new byte[length]);

      for (Runnable use : List.<Runnable>of(tile::content, tile.proposers()::mlp)) {
        assertThatThrownBy(use::run)
            .isInstanceOf(BadInputException.class)
            .hasMessageStartingWith(file + ": it was overwritten while in use");
      }
    }
  }

  @Test
  void closingLetsGoOfTheFileAndTheFields() {
    map.tiles().get(0).content();
    store.close();

    assertThat(store.fields().size()).isZero();
    assertThatThrownBy(map.tiles().get(1)::content).hasMessageContaining("cannot be read");
  }

  @Test
  void aWalkFindsEachTileDecodedAhead() {
    NearTiles near = new NearTiles(map.tiles(), RadianceField::newRenderer);
    near.partsAt(at(0));
    for (double place = 0; place < TILES - 1; place += 0.02) {
      int decoded = store.fields().size();
      near.partsAt(at(place));
      assertThat(store.fields().size()).as("at tile %.2f", place).isEqualTo(decoded);
      queued.forEach(Runnable::run);
      queued.clear();
    }
    assertThat(store.fields().size()).isEqualTo(TILES);
  }

  @Test
  void aSearchThatJumpsAboutLoadsNothingAhead() {
    NearTiles near = new NearTiles(map.tiles(), RadianceField::newRenderer);
    for (int render = 0; render < 100; render++) {
      near.partsAt(at(render / 10 % 2 * (TILES - 1)));
    }
    assertThat(queued).isEmpty();
  }

  private static Se3 at(double tile) {
    return new Se3(So3.IDENTITY, new Vec3(0, 20 * tile, 0));
  }

  private static byte[] bytes(SiteMap site) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    MapFile.write(site, bytes);
    return bytes.toByteArray();
  }
}
