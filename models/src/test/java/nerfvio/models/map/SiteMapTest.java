package nerfvio.models.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FeatureMatcher;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.RoomView;
import nerfvio.models.field.RadianceField;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SiteMapTest {
  private static final Se3 VIEW = RoomView.along(0.45);
  private static final Camera SMALL = RoomView.CAMERA.downsampled(4);

  @TempDir static Path folder;
  private static SiteMap map;
  private static byte[] stored;

  /** Builds the map from images alone, with no depth. */
  @BeforeAll
  static void build() throws IOException {
    map =
        MapBuilder.build(
            RoomView.walk(8, false),
            Optional.empty(),
            MapBuilder.Checkpoints.NONE,
            MapBuilder.Drafts.NONE,
            (stage, share, error) -> {});
    stored = bytes(map);
  }

  @Test
  void aStoredMapRendersANewViewAsTheRoomLooks() throws IOException {
    RayBatch truth = RayBatch.wholeImage(RoomView.CAMERA);
    RoomView.ROOM.render(VIEW, truth);
    RayBatch rays = RayBatch.wholeImage(RoomView.CAMERA);
    read(stored).newRenderer().render(VIEW, rays);
    int[] hits = IntStream.range(0, rays.size()).filter(i -> rays.opacity[i] == 1).toArray();
    assertThat(hits.length).isGreaterThan(rays.size() * 7 / 10);
    assertThat(
            IntStream.of(hits)
                .mapToDouble(i -> Math.abs(rays.grey[i] - truth.grey[i]))
                .average()
                .orElseThrow())
        .isLessThan(0.02);
    assertThat(
            IntStream.of(hits)
                .mapToDouble(i -> Math.abs(rays.depthM[i] - truth.depthM[i]))
                .average()
                .orElseThrow())
        .isLessThan(0.015);
  }

  @Test
  void readingAndWritingChangesNothing() throws IOException {
    assertThat(bytes(read(stored))).isEqualTo(stored);
  }

  @Test
  void sectionsAreReadBackInWhateverOrderTheyWereAdded() throws IOException {
    Tile tile =
        map.tiles().get(0).with(new OpaqueSection("REGR", new byte[3])).with(TerritoryMark.OWNS);

    assertThat(read(bytes(new SiteMap(List.of(tile)))).tiles().get(0).sections())
        .hasSize(2)
        .startsWith(TerritoryMark.OWNS);
  }

  @Test
  void aMovedMapShowsTheSameFromTheMovedPose() throws IOException {
    Se3 newFromOld = new Se3(So3.exp(new Vec3(0.3, -1, 2)), new Vec3(5e5, 4e6, 90));
    SiteMap moved = read(bytes(map.movedBy(newFromOld)));
    assertThat(render(moved, newFromOld.times(VIEW)).depthM)
        .containsExactly(render(read(stored), VIEW).depthM, within(1e-3f));
    assertThat(locate(moved).orElseThrow().distanceTo(newFromOld.times(VIEW))).isLessThan(0.02);
  }

  @Test
  void theNearerTileHidesTheOneBehindIt() {
    SiteMap both = withTwin(new Vec3(5, 0, -2));
    float[] alone = render(map, VIEW).depthM;
    float[] together = render(both, VIEW).depthM;
    assertThat(IntStream.range(0, alone.length).filter(i -> alone[i] > 0))
        .isNotEmpty()
        .allMatch(i -> together[i] == alone[i]);
  }

  @Test
  void aRenderDecodesOnlyTheTilesNearItAndTheCacheKeepsToItsLimit() throws IOException {
    Path file = Files.write(folder.resolve("row.nvmap"), bytes(row(12)));
    long fieldBytes = ((RadianceField) map.tiles().get(0).content()).bytes();
    TileStore store = new TileStore(6 * fieldBytes, load -> {});
    FieldCache cache = store.fields();
    SiteMap row = MapFile.readLazily(file, store);
    assertThat(cache.size()).isZero();

    RayBatch expected = render(map, VIEW);
    for (int room = 0; room < 12; room++) {
      RayBatch rays = render(row, shift(room).times(VIEW));
      assertThat(rays.grey).containsExactly(expected.grey, within(1e-3f));
      assertThat(cache.size()).isBetween(4, room == 0 ? 4 : 6);
    }
    assertThat(cache.size()).isEqualTo(6);
  }

  @Test
  void aMapInUseOutlivesItsFile() throws IOException {
    byte[] original = bytes(row(2));
    SiteMap used = read(original);
    Files.delete(folder.resolve("site.nvmap"));
    Files.writeString(folder.resolve("site.nvmap"), "replaced");

    assertThat(render(used, VIEW).grey).containsExactly(render(map, VIEW).grey);
    assertThat(bytes(used)).isEqualTo(original);
  }

  @Test
  void theLatestOfManySurveysOfOnePlaceIsRendered() {
    Tile tile = map.tiles().get(0);
    Se3 back = new Se3(So3.IDENTITY, new Vec3(-0.1, 0, 0));
    Tile latest = tile.movedBy(back).ofSurvey(1);
    SiteMap site = new SiteMap(List.of(tile, tile, tile, tile, latest));
    Se3 keyframe = tile.mapFromCameras().get(3);
    float[] alone = render(new SiteMap(List.of(latest)), keyframe).depthM;
    float[] together = render(site, keyframe).depthM;

    assertThat(IntStream.range(0, alone.length).filter(i -> alone[i] > 0))
        .isNotEmpty()
        .allMatch(i -> together[i] == alone[i]);
  }

  /** The second guess falls where the map has nothing, as another room's would not match. */
  @Test
  void aLookAlikeIsARivalEvenIfItsNetworkIsNotAmongTheFirstAsked() {
    Tile room = map.tiles().get(0);
    Tile other = room.movedBy(shift(1));
    SiteMap guessing = new SiteMap(List.of(room, other, room.movedBy(shift(2))));
    PoseProposer networks = guessing.newProposers().get(1);
    GreyImage image = RoomView.ROOM.photograph(RoomView.CAMERA, VIEW);
    assertThat(networks.propose(image, RoomView.CAMERA)).hasSize(2);

    SiteMap alone = new SiteMap(List.of(room));
    SiteMap twins = new SiteMap(List.of(room, room.movedBy(shift(2))));
    assertThat(locator(alone, List.of(networks)).search(image, Optional.empty())).isPresent();
    assertThat(locator(twins, List.of(networks)).search(image, Optional.empty())).isEmpty();
  }

  @Test
  void aViewThatTwoRoomsShowAlikeIsNotLocated() {
    assertThat(locate(map)).isPresent();
    assertThat(locate(withTwin(new Vec3(0, 20, 0)))).isEmpty();
  }

  @Test
  void aCutOrFlippedFileIsNamedAsDamaged() {
    Random random = new Random(1);
    for (int i = 0; i < 40; i++) {
      int at = i < 20 ? 6 * i : random.nextInt(stored.length);
      byte[] flipped = stored.clone();
      flipped[at] ^= 0x10;
      for (byte[] bytes : List.of(flipped, Arrays.copyOf(stored, at))) {
        assertThatThrownBy(() -> read(bytes))
            .isInstanceOf(BadInputException.class)
            .hasMessageContaining("site.nvmap");
      }
    }
  }

  @Test
  void aNewerFormatAsksForAnUpdateWhateverFollowsItsNumber() throws IOException {
    byte[] newer = ByteBuffer.wrap(stored.clone()).putInt(8, 3).array();
    for (byte[] bytes : List.of(newer, Arrays.copyOf(newer, 12))) {
      Path file = Files.write(folder.resolve("newer.nvmap"), bytes);
      String message = "the map has format 3, and this nerfvio reads 1 to 2: update nerfvio";
      assertThatThrownBy(() -> MapFile.read(file))
          .isInstanceOf(BadInputException.class)
          .hasMessageEndingWith(message);
      assertThatThrownBy(() -> MapFile.verify(file))
          .isInstanceOf(BadInputException.class)
          .hasMessageEndingWith(message);
    }
  }

  /** The checksums are recomputed, so that the damage reaches the parsers and the renderer. */
  @Test
  void anyContentGivesAMapOrAMessage() throws IOException {
    Random random = new Random(2);
    int refused = 0;
    for (int start = 12;
        start < stored.length;
        start += 12 + ByteBuffer.wrap(stored).getInt(start + 4)) {
      int length = ByteBuffer.wrap(stored).getInt(start + 4);
      for (int i = 0; i < 25; i++) {
        byte[] bytes = stored.clone();
        bytes[start + 12 + random.nextInt(i < 20 ? Math.min(length, 64) : length)] =
            (byte) random.nextInt(256);
        CRC32C sum = new CRC32C();
        sum.update(bytes, start + 12, length);
        ByteBuffer.wrap(bytes).putInt(start + 8, (int) sum.getValue());
        try {
          render(read(bytes), VIEW);
        } catch (BadInputException fault) {
          refused++;
        }
      }
    }
    assertThat(refused).isPositive();
  }

  @Test
  void aSurveyInMillimetresIsLocatedInMillimetres() {
    List<SurveyView> views =
        RoomView.walk(8, false).stream()
            .map(SurveyView::mapFromCamera)
            .<SurveyView>map(
                pose ->
                    new RoomView(
                        pose, new Se3(pose.rotation(), pose.translation().times(1000)), false))
            .toList();
    Se3 found =
        locate(
                MapBuilder.build(
                    views,
                    Optional.empty(),
                    MapBuilder.Checkpoints.NONE,
                    MapBuilder.Drafts.NONE,
                    (stage, share, error) -> {}))
            .orElseThrow();
    assertThat(found.translation().minus(VIEW.translation().times(1000)).norm()).isLessThan(20);
  }

  @Test
  void onlyASearchCanDoWithoutAGuess() {
    CameraFrame frame = new CameraFrame(0, RoomView.ROOM.photograph(RoomView.CAMERA, VIEW));

    assertThatThrownBy(
            () ->
                locator(map)
                    .answer(new FixRequest(frame, FixRequest.Effort.TRACK, Optional.empty())))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("without a guess");
  }

  /** Copies of the room, 20 m apart. */
  private static SiteMap row(int rooms) {
    return new SiteMap(
        IntStream.range(0, rooms).mapToObj(i -> map.tiles().get(0).movedBy(shift(i))).toList());
  }

  private static Se3 shift(int room) {
    return new Se3(So3.IDENTITY, new Vec3(0, 20 * room, 0));
  }

  private static SiteMap withTwin(Vec3 shiftM) {
    Tile tile = map.tiles().get(0);
    return new SiteMap(List.of(tile.movedBy(new Se3(So3.IDENTITY, shiftM)), tile));
  }

  private static MapLocator locator(SiteMap site) {
    return locator(site, site.newProposers());
  }

  private static MapLocator locator(SiteMap site, List<PoseProposer> proposers) {
    return new MapLocator(
        RoomView.CAMERA,
        new FeatureMatcher(
            RoomView.CAMERA, site.newRenderer(), Similarities.forMasking(), MatchSettings.DEFAULT),
        proposers);
  }

  private static Optional<Se3> locate(SiteMap site) {
    return locator(site)
        .search(RoomView.ROOM.photograph(RoomView.CAMERA, VIEW), Optional.empty())
        .map(match -> match.fix().mapFromCamera());
  }

  private static RayBatch render(SiteMap site, Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(SMALL);
    site.newRenderer().render(mapFromCamera, rays);
    return rays;
  }

  private static SiteMap read(byte[] bytes) throws IOException {
    return MapFile.read(Files.write(folder.resolve("site.nvmap"), bytes));
  }

  private static byte[] bytes(SiteMap site) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    MapFile.write(site, bytes);
    return bytes.toByteArray();
  }
}
