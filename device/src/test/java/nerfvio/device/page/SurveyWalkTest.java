package nerfvio.device.page;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerSet;
import org.junit.jupiter.api.Test;

class SurveyWalkTest {
  private static final long FRAME_NS = 33_000_000;

  private boolean isSurveying = true;
  private final SurveyGuide guide = new SurveyGuide(() -> isSurveying);
  private long stampNs;
  private int grey = 120;
  private int corners = 100;
  private int resets;
  private Vec3 turnRadPerS = Vec3.ZERO;
  private Vec3 speedMPerS = Vec3.X.times(0.5);

  @Test
  void aLongPathKeepsItsStartAndNothingOfEarlierLaps() {
    walkTo(new Vec3(-50, 0, 0));
    isSurveying = false;
    walkTo(new Vec3(-20, 0, 0));
    isSurveying = true;
    IntStream.rangeClosed(0, 20_000).forEach(i -> walkTo(new Vec3(7 + 0.05 * i, 0, 0)));

    JsonNode path = guide.json().get("path");
    assertThat(path.size()).isBetween(1000, 2000);
    assertThat(path.get(0).get(0).asDouble()).isEqualTo(7);
    assertThat(path.get(path.size() - 1).get(0).asDouble()).isCloseTo(1007, within(1.0));
    assertThat(guide.json().get("walked_m").asDouble()).isCloseTo(1000, within(0.3));
  }

  @Test
  void aLoopIsClosedAtTheStartWithTheStartsView() {
    circle(0, 10);
    assertThat(isClosed()).isFalse();
    circle(10, 300);
    assertThat(isClosed()).isFalse();
    circle(300, 355);
    assertThat(isClosed()).isTrue();
    see(new Se3(So3.exp(Vec3.Z.times(Math.PI)), Vec3.X.times(2)), List.of());
    assertThat(isClosed()).isFalse();
    resets++;
    circle(359, 360);
    assertThat(isClosed()).isFalse();
  }

  @Test
  void aFaultIsShownOnceItLastsAndForAWhileAfter() {
    assertThat(faultsAfter(30)).isEqualTo("[]");
    turnRadPerS = Vec3.Y.times(2.5);
    assertThat(faultsAfter(3)).isEqualTo("[]");
    assertThat(faultsAfter(10)).isEqualTo("[too_fast]");
    turnRadPerS = Vec3.ZERO;
    assertThat(faultsAfter(30)).isEqualTo("[too_fast]");
    assertThat(faultsAfter(90)).isEqualTo("[]");
    corners = 3;
    assertThat(faultsAfter(10)).isEqualTo("[bare]");
    grey = 10;
    speedMPerS = Vec3.X.times(2);
    assertThat(faultsAfter(10)).isEqualTo("[too_dark,too_fast,bare]");
  }

  @Test
  void theWalkerIsSentToTheUnseenSideAndNeverThroughAWall() {
    see(Se3.IDENTITY, ring(4, 45, 315));
    JsonNode gapM = guide.json().get("look_at");
    assertThat(gapM.get(0).asDouble()).isGreaterThan(1);
    assertThat(gapM.get(1).asDouble()).isCloseTo(0, within(0.3));

    see(Se3.IDENTITY, ring(0.8, -50, 50));
    assertThat(guide.json().get("look_at").isNull()).isTrue();
  }

  @Test
  void droppedFramesAreThoseOfThisSurveyAtEitherQueue() throws IOException {
    ObjectMapper json = new ObjectMapper();
    guide.acceptStatus(json.readTree("{\"dropped_frames\": 40, \"survey\": {}}"));
    walkTo(Vec3.ZERO);
    guide.acceptStatus(
        json.readTree(
            "{\"dropped_frames\": 43, \"survey\": {\"frames\": 90, \"dropped_frames\": 2}}"));

    assertThat(guide.json().get("dropped_frames").asInt()).isEqualTo(5);
  }

  private boolean isClosed() {
    return guide.json().get("is_loop_closed").asBoolean();
  }

  private String faultsAfter(int frames) {
    IntStream.range(0, frames).forEach(i -> walkTo(Vec3.ZERO));
    return guide.json().get("faults").toString().replace("\"", "");
  }

  private void circle(int fromDeg, int toDeg) {
    for (int deg = fromDeg; deg < toDeg; deg++) {
      So3 turn = So3.exp(Vec3.Z.times(Math.toRadians(deg)));
      see(new Se3(turn, turn.apply(Vec3.X.times(2))), List.of());
    }
  }

  private static List<Vec3> ring(double radiusM, int fromDeg, int toDeg) {
    return IntStream.range(fromDeg, toDeg)
        .mapToObj(deg -> So3.exp(Vec3.Z.times(Math.toRadians(deg))).apply(Vec3.X.times(radiusM)))
        .toList();
  }

  private void walkTo(Vec3 placeM) {
    see(new Se3(So3.IDENTITY, placeM), List.of());
  }

  private void see(Se3 odomFromImu, List<Vec3> landmarksM) {
    stampNs += FRAME_NS;
    byte[] pixels = new byte[32 * 24];
    Arrays.fill(pixels, (byte) grey);
    PoseEstimate odom =
        new PoseEstimate(
            stampNs,
            odomFromImu,
            PoseCovariance.ZERO,
            speedMPerS,
            turnRadPerS,
            TwistCovariance.UNKNOWN,
            LocalizationState.ODOMETRY,
            OptionalDouble.empty(),
            resets);
    FrameEstimate estimate =
        new FrameEstimate(
            LocalizationStatus.SEARCHING,
            Optional.empty(),
            Optional.empty(),
            Optional.of(odom),
            Optional.empty(),
            corners);
    CameraFrame frame = new CameraFrame(stampNs, new GreyImage(32, 24, pixels));
    guide.accept(new ProcessedFrame(frame, CornerSet.EMPTY, estimate, landmarksM, 0));
  }
}
