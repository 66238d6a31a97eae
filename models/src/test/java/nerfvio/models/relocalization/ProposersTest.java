package nerfvio.models.relocalization;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.TexturedRoom;
import nerfvio.models.relocalization.Proposers.Keyframe;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A survey walks along one wall. The map's frame is tilted and far off; queries use another lens.
 */
@Tag("slow")
class ProposersTest {
  private static final TexturedRoom ROOM = new TexturedRoom(1);
  private static final Se3 MAP_FROM_ROOM =
      new Se3(So3.exp(new Vec3(1.1, -0.4, 0.7)), new Vec3(120, -45, 30));
  private static final MapRenderer MAP =
      (mapFromCamera, rays) -> ROOM.render(MAP_FROM_ROOM.inverse().times(mapFromCamera), rays);
  private static final Camera SURVEY_CAMERA =
      new Camera(320, 200, 180, 180, 159.5, 99.5, Distortion.NONE);
  private static final Camera QUERY_CAMERA =
      new Camera(400, 260, 240, 238, 204, 127, new Distortion.Equidistant(0.02, -0.01, 0, 0));

  private static final List<Double> progress = new ArrayList<>();
  private static byte[] unrounded;
  private static byte[] stored;
  private static PoseProposer retrieval;
  private static PoseProposer network;

  @BeforeAll
  static void trainAndStore() throws IOException {
    Proposers trained = Proposers.trainUnrounded(survey(16), 1, () -> MAP, progress::add);
    unrounded = bytes(trained);
    stored = bytes(trained.compact());
    List<PoseProposer> proposers = proposers(stored);
    assertThat(proposers).extracting(PoseProposer::name).containsExactly("retrieval", "network");
    retrieval = proposers.get(0);
    network = proposers.get(1);
  }

  @Test
  void progressRisesToOne() {
    assertThat(progress).isSorted().hasSizeGreaterThan(100).endsWith(1.0);
  }

  @Test
  void retrievalFindsARobotFarBelowTheSurvey() {
    for (double y = -1; y <= 1; y += 0.5) {
      assertRetrieved(TexturedRoom.looking(new Vec3(0.8, y, 0.3), new Vec3(3, -0.5 * y, 0.4)));
    }
  }

  @Test
  void retrievalFindsACameraOnItsSideOrUpsideDown() {
    for (double rollRad : new double[] {0.6, Math.PI / 2, Math.PI}) {
      assertRetrieved(alongWall(0.4).times(Se3.exp(Vec3.ZERO, Vec3.Z.times(rollRad))));
    }
  }

  @Test
  void networkFindsViewsBetweenTheKeyframes() {
    for (double share = 0.1; share < 1; share += 0.2) {
      Se3 truth = MAP_FROM_ROOM.times(alongWall(share));
      Se3 guess = network.propose(darkPhotograph(alongWall(share)), QUERY_CAMERA).get(0);
      assertThat(guess.distanceTo(truth)).isLessThan(0.3);
      assertThat(Math.toDegrees(guess.angleToRad(truth))).isLessThan(10);
    }
  }

  @Test
  void aCoveredLensOrATinyImageRetrievesNothing() {
    for (int side : new int[] {1, 30, 300}) {
      Camera camera = new Camera(side, side, 200, 200, side / 2.0, side / 2.0, Distortion.NONE);
      GreyImage black = new GreyImage(side, side, new byte[side * side]);
      assertThat(retrieval.propose(black, camera)).isEmpty();
      assertThat(network.propose(black, camera)).allMatch(pose -> pose.translation().isFinite());
    }
  }

  @Test
  void anEmptyMapGivesProposersThatRetrieveNothing() throws IOException {
    Proposers empty = Proposers.train(survey(1), 1, () -> (pose, rays) -> {}, share -> {});
    PoseProposer proposer = proposers(bytes(empty)).get(0);
    assertThat(proposer.propose(darkPhotograph(alongWall(0)), QUERY_CAMERA)).isEmpty();
  }

  @Test
  void theSameSurveyGivesTheSameBytes() throws IOException {
    assertThat(bytes(Proposers.train(survey(3), 1, () -> MAP, share -> {})))
        .isEqualTo(bytes(Proposers.train(survey(3), 1, () -> MAP, share -> {})));
  }

  @Test
  void readsFromTheMiddleOfALittleEndianBuffer() throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(stored.length + 10).order(ByteOrder.LITTLE_ENDIAN);
    buffer.put(3, stored).position(3);
    assertThat(bytes(Proposers.read(buffer))).isEqualTo(stored);
    assertThat(buffer.remaining()).isEqualTo(7);
  }

  @Test
  void aCutFileIsBadInput() {
    for (byte[] whole : List.of(unrounded, stored)) {
      IntStream.concat(IntStream.range(0, 40), new Random(1).ints(40, 0, whole.length))
          .forEach(length -> assertBadInput(Arrays.copyOf(whole, length), "end early"));
    }
  }

  @Test
  void damagedNumbersAreBadInput() {
    for (byte[] whole : List.of(unrounded, stored)) {
      assertBadInput(withInt(whole, 0, 99), "format 99, not 1 or 2: update nerfvio");
      assertBadInput(withInt(whole, 4, Integer.MAX_VALUE), "end early");
      assertBadInput(withInt(whole, 4, -1), "end early");
      assertBadInput(withInt(whole, 8, 0), "no lens");
      assertBadInput(withInt(whole, 16, 6), "no pose");
      assertBadInput(withInt(whole, 100, Float.floatToIntBits(Float.NaN)), "not finite");
      assertBadInput(withInt(whole, whole.length - 4, 0), "landmark");
    }
  }

  private static void assertRetrieved(Se3 roomFromCamera) {
    Se3 truth = MAP_FROM_ROOM.times(roomFromCamera);
    List<Se3> guesses = retrieval.propose(darkPhotograph(roomFromCamera), QUERY_CAMERA);
    assertThat(guesses).hasSizeBetween(1, 3);
    assertThat(guesses.get(0).distanceTo(truth)).isLessThan(0.1);
    assertThat(Math.toDegrees(guesses.get(0).angleToRad(truth))).isLessThan(2);
  }

  private static void assertBadInput(byte[] bytes, String message) {
    assertThatThrownBy(() -> Proposers.read(ByteBuffer.wrap(bytes)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  private static byte[] withInt(byte[] whole, int offset, int value) {
    return ByteBuffer.wrap(whole.clone()).putInt(offset, value).array();
  }

  private static Se3 alongWall(double share) {
    double y = 3 * share - 1.5;
    return TexturedRoom.looking(new Vec3(0, y, 1.5), new Vec3(3, 0.3 * y, 0.8));
  }

  private static List<Keyframe> survey(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> alongWall((i + 0.5) / count))
        .map(
            p ->
                new Keyframe(
                    ROOM.photograph(SURVEY_CAMERA, p), SURVEY_CAMERA, MAP_FROM_ROOM.times(p)))
        .toList();
  }

  /** A query's photograph is noisy, and 30% darker than the survey's. */
  private static GreyImage darkPhotograph(Se3 roomFromCamera) {
    Random random = new Random(1);
    byte[] pixels = ROOM.photograph(QUERY_CAMERA, roomFromCamera).pixels();
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] = (byte) (int) Math.max(0, 0.7 * (pixels[i] & 0xff) + 2 * random.nextGaussian());
    }
    return new GreyImage(QUERY_CAMERA.width(), QUERY_CAMERA.height(), pixels);
  }

  private static byte[] bytes(Proposers proposers) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    proposers.write(new DataOutputStream(bytes));
    return bytes.toByteArray();
  }

  private static List<PoseProposer> proposers(byte[] bytes) {
    Proposers read = Proposers.read(ByteBuffer.wrap(bytes));
    return Proposers.joined(
        List.of(new Proposers.Placed(WarpedTransform.of(Se3.IDENTITY), read)), mlp -> mlp::apply);
  }
}
