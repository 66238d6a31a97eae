package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import org.yaml.snakeyaml.error.MarkedYAMLException;

/** Reads JSON, and takes numbers out of a tree of JSON or YAML. */
public final class JsonFiles {
  static final StreamReadConstraints CONSTRAINTS =
      StreamReadConstraints.builder()
          .maxNestingDepth(Limits.NESTING)
          .maxTokenCount(4_000_000)
          .build();

  private static final ObjectMapper MAPPER =
      new ObjectMapper(
          JsonFactory.builder()
              .streamReadConstraints(CONSTRAINTS)
              .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
              .build());

  private static final int MAX_TYPO_EDITS = 2;

  private JsonFiles() {}

  public static JsonNode read(Path file) {
    String text = TextLines.readAll(file, Limits.JSON_CHARS);
    return FileFaults.in(file, () -> parse(MAPPER, text, "JSON"));
  }

  static JsonNode parseLine(String line) {
    try {
      return MAPPER.readTree(line);
    } catch (JsonProcessingException error) {
      throw new BadInputException("not valid JSON: " + cause(error), error);
    }
  }

  static JsonNode parse(ObjectMapper mapper, String text, String language) {
    try {
      return mapper.readTree(text);
    } catch (JsonProcessingException error) {
      throw new BadInputException(
          line(error) + "not valid " + language + ": " + cause(error), error);
    }
  }

  /** The finite number under {@code key}. */
  public static double number(JsonNode parent, String key) {
    requirePresent(parent, key);
    return valueOf(parent.get(key), key);
  }

  public static double number(JsonNode parent, String key, double fallback) {
    return parent.hasNonNull(key) ? number(parent, key) : fallback;
  }

  /** The numbers under {@code key}: a list, a list of rows, or OpenCV's matrix with its data. */
  public static double[] numbers(JsonNode parent, String key) {
    requirePresent(parent, key);
    JsonNode list = parent.get(key).has("data") ? parent.get(key).get("data") : parent.get(key);
    require(list.isArray(), key + " must be a list of numbers, in brackets and with commas");
    List<JsonNode> cells = new ArrayList<>();
    for (JsonNode item : list) {
      (item.isArray() ? item : List.of(item)).forEach(cells::add);
    }
    return cells.stream().mapToDouble(cell -> valueOf(cell, key)).toArray();
  }

  public static double[] numbers(JsonNode parent, String key, int count) {
    double[] numbers = numbers(parent, key);
    require(numbers.length == count, key + " needs " + count + " numbers, not " + numbers.length);
    return numbers;
  }

  /** The rigid transform whose matrix is under {@code key}. */
  public static Se3 transform(JsonNode parent, String key) {
    double[] matrix = numbers(parent, key);
    try {
      return RigidTransforms.ofMatrix(matrix);
    } catch (BadInputException fault) {
      throw fault.at(key);
    }
  }

  /**
   * Finds a key of {@code parent} that looks like a typo of {@code key}, and quotes it for a
   * message.
   */
  public static Optional<String> misspelt(JsonNode parent, String key) {
    String wanted = key.toLowerCase(Locale.ROOT);
    return parent.properties().stream()
        .map(Map.Entry::getKey)
        .filter(
            other ->
                !other.equals(key) && Math.abs(other.length() - key.length()) <= MAX_TYPO_EDITS)
        .filter(
            other ->
                Spelling.edits(other.toLowerCase(Locale.ROOT), wanted)
                    <= Math.min(MAX_TYPO_EDITS, key.length() / 8))
        // Camera.fy is not a typo of Camera.fx, nor Camera2.fx of Camera1.fx.
        .filter(other -> !key.contains(".") || other.equalsIgnoreCase(key))
        .findFirst()
        .map(FileFaults::quote);
  }

  private static void requirePresent(JsonNode parent, String key) {
    if (!parent.hasNonNull(key)) {
      throw new BadInputException(
          key
              + " is missing"
              + misspelt(parent, key).map(typo -> "; is " + typo + " meant for it?").orElse(""));
    }
  }

  private static double valueOf(JsonNode node, String key) {
    double value = node.isNumber() ? node.doubleValue() : Numbers.parse(node.asText());
    if (!Double.isFinite(value)) {
      throw new BadInputException(
          key + " holds " + FileFaults.quote(node.toString()) + ", which is not a number");
    }
    return value;
  }

  private static String line(JsonProcessingException error) {
    if (error.getCause() instanceof MarkedYAMLException yaml && yaml.getProblemMark() != null) {
      return "line " + (yaml.getProblemMark().getLine() + 1) + ": ";
    }
    JsonLocation location = error.getLocation();
    return location == null || location.getLineNr() < 1
        ? ""
        : "line " + location.getLineNr() + ": ";
  }

  private static String cause(JsonProcessingException error) {
    if (error instanceof StreamConstraintsException) {
      return "it is over the limit on size, or nested more than " + Limits.NESTING + " deep";
    }
    String cause =
        error.getCause() instanceof MarkedYAMLException yaml
            ? yaml.getProblem()
            : error.getOriginalMessage();
    return FileFaults.printable(
        String.valueOf(cause)
            .replaceFirst("(?s)(\\n| \\((start marker|for \\w+ starting) at).*", ""));
  }
}
