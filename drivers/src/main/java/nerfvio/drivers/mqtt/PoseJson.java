package nerfvio.drivers.mqtt;

import static nerfvio.drivers.mqtt.Json.NS_PER_S;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.drivers.Release;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** A pose message as one line of JSON, as docs/schemas/pose.json defines it. */
public final class PoseJson {

  // Jackson's own digits are also the same on every JDK, which Double.toString's are not.
  private static final JsonFactory FACTORY =
      JsonFactory.builder().enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER).build();

  private PoseJson() {}

  /** Returns the message as one line, without a line break. */
  public static String write(PoseMessage message) {
    StringWriter text = new StringWriter(2560);
    try (JsonGenerator json = FACTORY.createGenerator(text)) {
      json.writeStartObject();
      writeHeader(json, message);
      writeEstimate(json, message.estimate());
      json.writeStringField("map_id", message.mapId().orElse(null));
      json.writeStringField("version", Release.VERSION);
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  /** The inverse of {@link #write}. Throws {@link BadInputException} for any other text. */
  public static PoseMessage parse(String text) {
    JsonNode json = Json.parseObject(text);

    JsonNode age = json.path("map_fix_age_s");
    return new PoseMessage(
        Json.integer(json, "seq"),
        Json.text(json, "frame_id"),
        Json.text(json, "child_frame_id"),
        Optional.ofNullable(json.path("map_id").textValue()),
        new PoseEstimate(
            Json.stampNs(json),
            Json.pose(json),
            Json.covariance(json, "covariance"),
            Json.vector(json, "linear_velocity"),
            Json.vector(json, "angular_velocity"),
            // Release 1.0 did not write this field.
            json.has("velocity_covariance")
                ? TwistCovariance.of(Json.covariance(json, "velocity_covariance").matrix())
                : TwistCovariance.UNKNOWN,
            Json.choice(json, "state", LocalizationState.values()),
            age.isNull()
                ? OptionalDouble.empty()
                : OptionalDouble.of(Json.number(age, "map_fix_age_s")),
            (int) Json.integer(json, "reset_counter")));
  }

  private static void writeHeader(JsonGenerator json, PoseMessage message) throws IOException {
    json.writeNumberField("seq", message.seq());
    json.writeObjectFieldStart("stamp");
    json.writeNumberField("sec", Math.floorDiv(message.estimate().stampNs(), NS_PER_S));
    json.writeNumberField("nanosec", Math.floorMod(message.estimate().stampNs(), NS_PER_S));
    json.writeEndObject();
    json.writeStringField("frame_id", message.frameId());
    json.writeStringField("child_frame_id", message.childFrameId());
  }

  private static void writeEstimate(JsonGenerator json, PoseEstimate estimate) throws IOException {
    writeVector(json, "position", estimate.parentFromChild().translation());
    So3 rotation = estimate.parentFromChild().rotation();
    json.writeObjectFieldStart("orientation");
    writeXyz(json, rotation.x(), rotation.y(), rotation.z());
    json.writeNumberField("w", rotation.w());
    json.writeEndObject();
    json.writeFieldName("covariance");
    json.writeArray(estimate.covariance().matrix().data, 0, 36);
    writeVector(json, "linear_velocity", estimate.linearVelocityMPerS());
    writeVector(json, "angular_velocity", estimate.angularVelocityRadPerS());
    json.writeFieldName("velocity_covariance");
    json.writeArray(estimate.twistCovariance().matrix().data, 0, 36);
    json.writeStringField("state", estimate.state().label());
    if (estimate.mapFixAgeS().isPresent()) {
      json.writeNumberField("map_fix_age_s", estimate.mapFixAgeS().getAsDouble());
    } else {
      json.writeNullField("map_fix_age_s");
    }
    json.writeNumberField("reset_counter", estimate.resetCounter());
  }

  private static void writeVector(JsonGenerator json, String field, Vec3 v) throws IOException {
    json.writeObjectFieldStart(field);
    writeXyz(json, v.x(), v.y(), v.z());
    json.writeEndObject();
  }

  private static void writeXyz(JsonGenerator json, double x, double y, double z)
      throws IOException {
    json.writeNumberField("x", x);
    json.writeNumberField("y", y);
    json.writeNumberField("z", z);
  }
}
