package nerfvio.models.relocalization;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.models.RoomView;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Sites that are made of two kinds of room, 20 m apart. The query shows the first kind. */
class RetrievalProposerTest {
  private static final Camera CAMERA = RoomView.CAMERA;
  private static final Se3 VIEW = RoomView.along(0.5);
  private static final GreyImage QUERY = RoomView.ROOM.photograph(CAMERA, VIEW);

  private static Proposers unrounded;
  private static Proposers room;
  private static Proposers otherRoom;

  /** The tiles that were read from their stored bytes, in that order. */
  private final List<Integer> read = new ArrayList<>();

  @BeforeAll
  static void train() {
    unrounded = trained(RoomView.ROOM);
    room = unrounded.compact();
    otherRoom = trained(new TexturedRoom(2)).compact();
  }

  @Test
  void theCompactFormIsUnderHalfTheSizeAndGuessesAsWell() {
    assertThat(bytes(room).length).isLessThan(bytes(unrounded).length / 2);
    assertThat(tileOf(site(List.of(room)).get(0).propose(QUERY, CAMERA).get(0))).isZero();

    Se3 exact = site(List.of(unrounded)).get(1).propose(QUERY, CAMERA).get(0);
    Se3 rounded = site(List.of(room)).get(1).propose(QUERY, CAMERA).get(0);
    assertThat(rounded.distanceTo(exact)).isLessThan(0.05);
    assertThat(rounded.angleToRad(exact)).isLessThan(0.03);
  }

  @Test
  void onlyTheTileThatLooksLikeTheImageIsRead() {
    List<Proposers> tiles = new ArrayList<>(Collections.nCopies(9, otherRoom));
    tiles.set(6, room);
    PoseProposer retrieval = site(tiles).get(0);

    assertThat(tileOf(retrieval.propose(QUERY, CAMERA).get(0))).isEqualTo(6);
    assertThat(retrieval.proposeRivals(QUERY, CAMERA)).isEmpty();
    assertThat(retrieval.findsTwins(QUERY, CAMERA)).isFalse();
    assertThat(read).containsExactly(6);
  }

  @Test
  void aTwinInAnotherTileIsProposedToo() {
    PoseProposer retrieval = site(List.of(room, otherRoom, otherRoom, otherRoom, room)).get(0);

    assertThat(retrieval.propose(QUERY, CAMERA).stream().map(RetrievalProposerTest::tileOf))
        .contains(0, 4);
    assertThat(retrieval.findsTwins(QUERY, CAMERA)).isTrue();
  }

  @Test
  void onePlaceThatTwoTilesHoldALittleApartHasNoTwin() {
    PoseProposer retrieval =
        Proposers.joined(
                List.of(
                    new Proposers.Placed(WarpedTransform.of(Se3.IDENTITY), room),
                    new Proposers.Placed(
                        WarpedTransform.of(new Se3(So3.IDENTITY, new Vec3(0, 0.3, 0))), room)),
                network -> network::apply)
            .get(0);

    assertThat(retrieval.propose(QUERY, CAMERA)).hasSizeGreaterThan(1);
    assertThat(retrieval.findsTwins(QUERY, CAMERA)).isFalse();
  }

  @Test
  void twinsBeyondTheLimitOfASearchAreItsRivals() {
    PoseProposer retrieval = site(Collections.nCopies(6, room)).get(0);

    assertThat(retrieval.propose(QUERY, CAMERA)).isNotEmpty();
    assertThat(read).containsExactly(0, 1, 2, 3);
    assertThat(retrieval.proposeRivals(QUERY, CAMERA).stream().map(RetrievalProposerTest::tileOf))
        .contains(4, 5);
  }

  @Test
  void aLargeSiteHoldsBackWhatChanceCouldHaveGuessed() {
    List<Se3> ofSmallSite = site(List.of(otherRoom)).get(0).propose(QUERY, CAMERA);
    List<PoseProposer> large = site(Collections.nCopies(5, otherRoom));

    assertThat(ofSmallSite).isNotEmpty();
    assertThat(large.get(0).propose(QUERY, CAMERA)).isEmpty();
    assertThat(large.get(1).propose(QUERY, CAMERA)).hasSize(1);
    for (PoseProposer proposer : large) {
      assertThat(proposer.proposeRivals(QUERY, CAMERA)).contains(ofSmallSite.get(0));
    }
  }

  @Test
  void anInterruptedSearchStopsAfterOneTileAndGuessesNothing() {
    Runnable interrupt = Thread.currentThread()::interrupt;
    List<PoseProposer> proposers = site(Collections.nCopies(3, room), interrupt);
    try {
      assertThat(proposers.stream().flatMap(each -> each.propose(QUERY, CAMERA).stream()))
          .isEmpty();
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(read).containsExactly(0);
  }

  private List<PoseProposer> site(List<Proposers> tiles) {
    return site(tiles, () -> {});
  }

  private List<PoseProposer> site(List<Proposers> tiles, Runnable onRead) {
    return Proposers.joined(
        IntStream.range(0, tiles.size())
            .mapToObj(
                i ->
                    new Proposers.Placed(
                        WarpedTransform.of(new Se3(So3.IDENTITY, new Vec3(0, 20 * i, 0))),
                        tiles
                            .get(i)
                            .reloadedFrom(
                                () -> {
                                  read.add(i);
                                  onRead.run();
                                  return bytes(tiles.get(i));
                                })))
            .toList(),
        network -> network::apply);
  }

  /** The tile in which this pose is the query's, or else −1. */
  private static int tileOf(Se3 pose) {
    Vec3 offsetM = pose.translation().minus(VIEW.translation());
    int tile = (int) Math.round(offsetM.y() / 20);
    return offsetM.minus(new Vec3(0, 20 * tile, 0)).norm() < 0.1 ? tile : -1;
  }

  private static Proposers trained(TexturedRoom scene) {
    List<Proposers.Keyframe> keyframes =
        Stream.of(RoomView.along(0.4), RoomView.along(0.6))
            .map(pose -> new Proposers.Keyframe(scene.photograph(CAMERA, pose), CAMERA, pose))
            .toList();
    return Proposers.trainUnrounded(keyframes, 1, () -> scene, share -> {});
  }

  private static byte[] bytes(Proposers proposers) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      proposers.write(new DataOutputStream(bytes));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes.toByteArray();
  }
}
