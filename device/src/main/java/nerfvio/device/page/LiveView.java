package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.HttpResponseException;
import java.util.Optional;
import java.util.UUID;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;

/** The newest status and poses. Stale values are withheld. */
final class LiveView {
  private static final long STALE_POSE_NS = Nanos.ofSeconds(0.5);
  private static final long STALE_STATUS_NS = Nanos.ofSeconds(3);

  private record Dated<T>(T value, long clockNs) {
    static <T> Dated<T> now(T value) {
      return new Dated<>(value, System.nanoTime());
    }

    Optional<T> unlessOlderThan(long ageNs) {
      return System.nanoTime() - clockNs < ageNs ? Optional.of(value) : Optional.empty();
    }
  }

  private final String deviceId;
  private final OutputTransform transform;
  private final Supplier<Calibration> calibration;
  private final ActiveMap map;

  /**
   * This id tells a browser that the process has restarted, even if the map's number is the same.
   */
  private final String runId = UUID.randomUUID().toString();

  private volatile Dated<FrameEstimate> estimate = Dated.now(FrameEstimate.NONE);
  private volatile Optional<Dated<ObjectNode>> status = Optional.empty();

  /** The calibration is asked for only once there is a pose. */
  LiveView(Settings settings, Supplier<Calibration> calibration, ActiveMap map) {
    deviceId = settings.device().topics().deviceId();
    transform = new OutputTransform(settings.mount(), LongUnaryOperator.identity());
    this.calibration = calibration;
    this.map = map;
  }

  void accept(FrameEstimate newest) {
    estimate = Dated.now(newest);
  }

  void acceptStatus(ObjectNode newest) {
    status = Optional.of(Dated.now(newest));
  }

  ObjectNode status() {
    return status
        .flatMap(dated -> dated.unlessOlderThan(STALE_STATUS_NS))
        .orElseThrow(() -> new HttpResponseException(503, "the box does not report its state"));
  }

  ObjectNode now() {
    ObjectNode json =
        Replies.object()
            .put("device_id", deviceId)
            .put("mounted", transform.baseFromImu().isPresent());
    json.put("has_map", map.isPresent());
    json.put("scene_id", map.active().map(active -> runId + "/" + active.number()).orElse(null));
    ObjectNode newestStatus = status();
    json.set("status", newestStatus);
    FrameEstimate fresh = estimate.unlessOlderThan(STALE_POSE_NS).orElse(FrameEstimate.NONE);
    // The status is the first to know that the map has changed under the newest pose.
    boolean isLost = newestStatus.path("state").asText().equals(LocalizationState.LOST.label());
    json.set(
        "pose",
        fresh
            .map()
            .filter(pose -> !isLost && pose.state() != LocalizationState.LOST)
            .map(this::describe)
            .orElse(null));
    json.set("odom", fresh.odom().map(this::describe).orElse(null));
    return json;
  }

  private ObjectNode describe(PoseEstimate ofImu) {
    PoseEstimate ofChild = transform.ofChild(ofImu);
    ObjectNode json = describe(ofChild.parentFromChild());
    json.set("camera", describe(ofImu.parentFromChild().times(calibration.get().imuFromCamera())));
    Mat3 covariance = ofChild.covariance().position();
    json.putArray("covariance_xy")
        .add(covariance.m00())
        .add(covariance.m01())
        .add(covariance.m11());
    return json.put("rms_m", ofChild.covariance().positionRmsM());
  }

  private static ObjectNode describe(Se3 pose) {
    ObjectNode json = Replies.object();
    Replies.rounded(json.putArray("position"), pose.translation().toArray());
    So3 rotation = pose.rotation();
    json.putArray("orientation")
        .add(rotation.x())
        .add(rotation.y())
        .add(rotation.z())
        .add(rotation.w());
    return json;
  }
}
