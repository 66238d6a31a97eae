package nerfvio.models.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.models.field.TileContent;
import nerfvio.models.map.ContentSource;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import org.junit.jupiter.api.Test;

/** A room in a tile whose frame is not level, in a map that was moved far away. */
class PlanBuilderTest {
  private static final Camera CAMERA = new Camera(64, 40, 32, 32, 31.5, 19.5, Distortion.NONE);
  private static final Se3 TILE_FROM_ROOM = new Se3(So3.exp(new Vec3(1, 0.4, 0.2)), Vec3.ZERO);
  private static final Se3 MAP_FROM_TILE =
      new Se3(So3.exp(new Vec3(0, 0.3, 2)), new Vec3(5e5, 4e6, 90));

  private final TexturedRoom room = new TexturedRoom(1);

  @Test
  void aStoredPlanPlacesAScan() throws IOException {
    room.place(
        new TexturedRoom.Panel(
            TexturedRoom.looking(new Vec3(2, 1.3, 1), new Vec3(5, 2.5, 1)), 0.9, 1));
    TileOccupancy stored = TileOccupancy.read(ByteBuffer.wrap(bytes()));
    PlaceSearch search = TileOccupancy.newSearch(map(List.of(stored))).orElseThrow();
    Se3 roomFromCamera = TexturedRoom.looking(new Vec3(-2, -0.5, 0.4), new Vec3(3, 1, 0.4));

    search.add(roomFromCamera, scan(roomFromCamera));

    Se3 found = search.step().get(0).mapFromOdom().times(roomFromCamera);
    Se3 truth = MAP_FROM_TILE.times(TILE_FROM_ROOM).times(roomFromCamera);
    assertThat(found.distanceTo(truth)).isLessThan(0.25);
    assertThat(found.angleToRad(truth)).isLessThan(0.06);
  }

  @Test
  void aPlanThatIsCutShortIsBadInput() throws IOException {
    byte[] bytes = bytes();

    assertThatThrownBy(
            () -> TileOccupancy.read(ByteBuffer.wrap(bytes, 0, bytes.length - 20)).occupancy())
        .isInstanceOf(BadInputException.class);
  }

  private byte[] bytes() throws IOException {
    SiteMap map = map(List.of());
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    PlanBuilder.build(map, map.tiles().get(0)).write(new DataOutputStream(bytes));
    return bytes.toByteArray();
  }

  private List<Vec3> scan(Se3 roomFromCamera) {
    RayBatch rays = RayBatch.wholeImage(CAMERA);
    room.render(roomFromCamera, rays);
    return IntStream.range(0, rays.size())
        .mapToObj(i -> new Vec3(rays.x[i], rays.y[i], 1).times(rays.depthM[i]))
        .toList();
  }

  private SiteMap map(List<TileOccupancy> plans) {
    List<Se3> viewpoints = new ArrayList<>();
    for (int view = 0; view < 24; view++) {
      // The cameras lean one way on average, so they alone would give a wrong vertical.
      Vec3 forward = new Vec3(Math.cos(view), Math.sin(view), -0.3 + 0.3 * Math.cos(view));
      Vec3 eye = new Vec3(-forward.x(), -forward.y(), 1.4);
      viewpoints.add(TILE_FROM_ROOM.times(TexturedRoom.looking(eye, eye.plus(forward))));
    }
    TileContent content =
        new TileContent() {
          @Override
          public MapRenderer newRenderer() {
            return (pose, rays) -> room.render(TILE_FROM_ROOM.inverse().times(pose), rays);
          }

          @Override
          public String describe() {
            return "a room";
          }
        };
    return new SiteMap(
        List.of(
            new Tile(
                MAP_FROM_TILE,
                0,
                ContentSource.of(content),
                null,
                List.copyOf(plans),
                new Tile.Summary(CAMERA, 24, viewpoints, 0))));
  }
}
