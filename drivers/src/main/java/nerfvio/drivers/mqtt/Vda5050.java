package nerfvio.drivers.mqtt;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.drivers.Release;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** The {@code visualization} message of VDA 5050 2.1 or 3.0, whose header repeats its topic. */
record Vda5050(String topic, boolean version3, String manufacturer, String serialNumber) {
  private static final Pattern TOPIC =
      Pattern.compile(
          Topics.LEVEL + "/v([23])/(" + Topics.LEVEL + ")/([\\w.:-]{1,64})/visualization");
  private static final DateTimeFormatter MILLISECONDS =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  static Vda5050 parse(String topic) {
    Matcher levels = TOPIC.matcher(topic);
    require(
        levels.matches(),
        "mqtt.vda5050_topic must be like uagv/v2/MANUFACTURER/SERIAL/visualization (v2 or v3),"
            + " with a serial in ASCII");
    return new Vda5050(topic, levels.group(1).equals("3"), levels.group(2), levels.group(3));
  }

  String write(PoseMessage message, String mapId) {
    PoseEstimate pose = message.estimate();
    ObjectNode json =
        Json.newObject()
            .put("headerId", message.seq() & 0xffff_ffffL)
            .put("timestamp", MILLISECONDS.format(Instant.ofEpochSecond(0, pose.stampNs())))
            .put("version", version3 ? "3.0.0" : "2.1.0")
            .put("manufacturer", manufacturer)
            .put("serialNumber", serialNumber);
    if (version3) {
      // The field is required, but only the robot's own controller knows its state messages.
      json.put("referenceStateHeaderId", 0);
    }
    Vec3 forward = pose.parentFromChild().rotation().apply(Vec3.X);
    Mat3 covariance = pose.covariance().position();
    json.putObject(version3 ? "mobileRobotPosition" : "agvPosition")
        .put("x", pose.parentFromChild().translation().x())
        .put("y", pose.parentFromChild().translation().y())
        .put("theta", Math.atan2(forward.y(), forward.x()))
        .put("mapId", mapId)
        .put(
            version3 ? "localized" : "positionInitialized",
            pose.state() == LocalizationState.LOCALIZED)
        .put("deviationRange", 3 * Math.sqrt(covariance.m00() + covariance.m11()))
        .put(
            "mapDescription",
            "map_id " + message.mapId().orElse("unknown") + ", nerfvio " + Release.VERSION);
    json.putObject("velocity")
        .put("vx", pose.linearVelocityMPerS().x())
        .put("vy", pose.linearVelocityMPerS().y())
        .put("omega", pose.angularVelocityRadPerS().z());
    return json.toString();
  }
}
