package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.Base64;
import java.util.Locale;
import java.util.stream.IntStream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * The fields of payloads. Reading is strict: each fault is a {@link BadInputException} that names
 * the field.
 */
final class Json {
  static final long NS_PER_S = 1_000_000_000L;
  private static final long MAX_STAMP_S = Long.MAX_VALUE / NS_PER_S;
  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build();

  private Json() {}

  static ObjectNode newObject() {
    return JsonNodeFactory.instance.objectNode();
  }

  static JsonNode parseObject(String text) {
    try {
      JsonNode node = MAPPER.readTree(text);
      require(node.isObject(), "not a JSON object");
      return node;
    } catch (JsonProcessingException e) {
      // A word that lacks its quotes may be a password, and everybody can read the reply.
      throw new BadInputException(
          "not JSON: " + e.getOriginalMessage().replaceFirst("token '.*?':", "token:"), e);
    }
  }

  static String text(JsonNode parent, String field) {
    require(parent.path(field).isTextual(), field + " must be a string");
    return parent.path(field).textValue();
  }

  /** Reads a boolean field; false if the field is absent. */
  static boolean flag(JsonNode parent, String field) {
    require(!parent.has(field) || parent.path(field).isBoolean(), field + " must be true or false");
    return parent.path(field).asBoolean();
  }

  static long integer(JsonNode parent, String field) {
    JsonNode node = parent.path(field);
    require(node.isIntegralNumber() && node.canConvertToLong(), field + " must be an integer");
    return node.longValue();
  }

  /** Reads the field {@code stamp}. */
  static long stampNs(JsonNode parent) {
    long seconds = integer(parent.path("stamp"), "sec");
    long nanos = integer(parent.path("stamp"), "nanosec");
    require(
        seconds > -MAX_STAMP_S && seconds < MAX_STAMP_S && nanos >= 0 && nanos < NS_PER_S,
        "stamp is out of range");
    return seconds * NS_PER_S + nanos;
  }

  static double number(JsonNode node, String name) {
    require(node.isNumber() && Double.isFinite(node.doubleValue()), name + " must be a number");
    return node.doubleValue();
  }

  static Vec3 vector(JsonNode parent, String field) {
    JsonNode node = parent.path(field);
    return new Vec3(
        number(node.path("x"), field + ".x"),
        number(node.path("y"), field + ".y"),
        number(node.path("z"), field + ".z"));
  }

  /** Reads the fields {@code position} and {@code orientation}. */
  static Se3 pose(JsonNode parent) {
    Vec3 position = vector(parent, "position");
    Vec3 v = vector(parent, "orientation");
    double w = number(parent.path("orientation").path("w"), "orientation.w");
    require(Math.abs(Math.hypot(v.norm(), w) - 1) < 0.02, "orientation must be a unit quaternion");
    return new Se3(new So3(v.x(), v.y(), v.z(), w), position);
  }

  static PoseCovariance covariance(JsonNode parent, String field) {
    return PoseCovariance.of(DMatrixRMaj.wrap(6, 6, numbers(parent, field, 36)));
  }

  static double[] numbers(JsonNode parent, String field, int count) {
    JsonNode array = parent.path(field);
    require(array.isArray() && array.size() == count, field + " must hold " + count + " numbers");
    return IntStream.range(0, count)
        .mapToDouble(i -> number(array.path(i), "each " + field))
        .toArray();
  }

  /** Reads a field in Base64. */
  static byte[] bytes(JsonNode parent, String field) {
    try {
      return Base64.getDecoder().decode(text(parent, field));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(field + " must be Base64", e);
    }
  }

  /** Reads a field that holds a constant's name in lower case. */
  static <T extends Enum<T>> T choice(JsonNode parent, String field, T[] choices) {
    String name = text(parent, field);
    return Arrays.stream(choices)
        .filter(choice -> label(choice).equals(name))
        .findFirst()
        .orElseThrow(
            () -> new BadInputException("unknown " + field + " " + FileFaults.quote(name)));
  }

  static String label(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT);
  }

  static void put(ObjectNode parent, String field, double... numbers) {
    Arrays.stream(numbers).forEach(parent.putArray(field)::add);
  }

  /** Writes the fields that {@link #pose} reads. */
  static ObjectNode put(ObjectNode parent, Se3 pose) {
    Vec3 p = pose.translation();
    So3 q = pose.rotation();
    parent.putObject("position").put("x", p.x()).put("y", p.y()).put("z", p.z());
    parent.putObject("orientation").put("x", q.x()).put("y", q.y()).put("z", q.z()).put("w", q.w());
    return parent;
  }
}
