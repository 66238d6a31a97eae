package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.FixRequest.Effort;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.place.SitePlan;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.testing.TexturedRoom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A robot drives through a row of rooms, which all have one shape. No proposer helps it. */
@Tag("slow")
class StretchLocatorTest {
  private static final double ROOM_PITCH_M = 15;
  private static final Se3 ODOM_FROM_ROOM =
      new Se3(So3.exp(new Vec3(0, 0, 2)), new Vec3(7, -3, 0.5));

  private record Found(MapMatch match, Se3 roomFromCamera) {}

  @Test
  void findsTheRoomAtNightFromARobotsHeight() {
    List<Found> found = drive(List.of(room(1)), DepthViews.atNight(room(1)));

    assertThat(found).isNotEmpty().allMatch(each -> isIn(0, each) && each.match.isConclusive());
  }

  @Test
  void aRoomOfTheSameShapeIsNotTakenForIt() {
    assertThat(drive(List.of(room(1)), room(2))).isEmpty();
  }

  @Test
  void twoIdenticalRoomsGiveNoPose() {
    assertThat(drive(List.of(furnished(1), furnished(1)), furnished(1))).isEmpty();
  }

  @Test
  void aTwinWhoseBoardStoodElsewhereIsStillARival() {
    assertThat(drive(List.of(furnished(1), withBoard(1, 0.7)), furnished(1))).isEmpty();
  }

  @Test
  void textureTellsRoomsOfOneShapeApart() {
    List<Found> found = drive(List.of(furnished(2), furnished(1)), furnished(1));

    assertThat(found).isNotEmpty().allMatch(each -> isIn(1, each));
  }

  @Test
  void aTwinInABlockThatIsSweptLaterStillCounts() {
    List<TexturedRoom> rooms = new ArrayList<>(List.of(furnished(1)));
    IntStream.range(0, 8).forEach(i -> rooms.add(room(2)));
    assertThat(drive(rooms, furnished(1))).isNotEmpty().allMatch(each -> isIn(0, each));

    rooms.add(furnished(1));
    assertThat(drive(rooms, furnished(1))).isEmpty();
  }

  private static TexturedRoom room(long seed) {
    return new TexturedRoom(seed);
  }

  /** A large board ends the empty room's symmetry. */
  private static TexturedRoom furnished(long seed) {
    return withBoard(seed, 0);
  }

  private static TexturedRoom withBoard(long seed, double shiftM) {
    TexturedRoom room = room(seed);
    room.place(
        new TexturedRoom.Panel(
            TexturedRoom.looking(new Vec3(2 + shiftM, 1.3, 1), new Vec3(5, 2.5, 1)), 0.9, 1));
    return room;
  }

  private static boolean isIn(int room, Found found) {
    Se3 truth = mapFromRoom(room).times(found.roomFromCamera);
    return found.match.fix().mapFromCamera().distanceTo(truth) < 0.02;
  }

  private static Se3 mapFromRoom(long room) {
    return new Se3(So3.IDENTITY, Vec3.X.times(ROOM_PITCH_M * room));
  }

  private static List<Found> drive(List<TexturedRoom> mapped, MapRenderer world) {
    MapRenderer map =
        (pose, rays) -> {
          int room = (int) Math.round(pose.translation().x() / ROOM_PITCH_M);
          mapped.get(room).render(mapFromRoom(room).inverse().times(pose), rays);
        };
    List<SitePlan.Part> parts =
        IntStream.range(0, mapped.size())
            .mapToObj(
                i ->
                    new SitePlan.Part(
                        WarpedTransform.of(mapFromRoom(i)),
                        () -> DepthViews.surveyed(mapped.get(i))))
            .toList();
    MapLocator locator =
        new MapLocator(
            DepthViews.CAMERA,
            Walk.featureMatcher(map),
            List.of(),
            Optional.of(new PlaceSearch(() -> new SitePlan(parts))));
    List<Found> found = new ArrayList<>();
    for (int step = 0; step < 8; step++) {
      Vec3 eye = new Vec3(-2.5 + 0.3 * step, -0.5, 0.4);
      Se3 pose = TexturedRoom.looking(eye, eye.plus(new Vec3(1, 0.3, 0)));
      CameraFrame frame = DepthViews.byDay(world, pose);
      PosedScan scan = new PosedScan(DepthViews.scan(frame), ODOM_FROM_ROOM.times(pose), 0);
      locator
          .answer(new FixRequest(frame, Effort.SEARCH, Optional.empty(), Optional.of(scan)))
          .ifPresent(match -> found.add(new Found(match, pose)));
    }
    return found;
  }
}
