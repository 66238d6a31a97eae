package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.estimator.BadInputException;

/** Reads YAML, including OpenCV's dialect and text that was pasted from a web page. */
public final class YamlFiles {
  private static final ObjectMapper MAPPER =
      new ObjectMapper(
          YAMLFactory.builder()
              .streamReadConstraints(JsonFiles.CONSTRAINTS)
              .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              .build());

  /**
   * Matches quoted text, or a run of Unicode spaces outside a value, which YAML does not treat as
   * spaces.
   */
  private static final Pattern UNICODE_SPACES =
      Pattern.compile(
          "(?m)(\"[^\"\\n]*+\"|'[^'\\n]*+')|(?<=^|[-:,\\[{ ])[ODD]++|(?<![ODD])[ODD]++(?=$|[:,\\]}# ])"
              .replace("ODD", "\\u00a0\\u2000-\\u200b\\u202f\\u2060\\u3000"));

  /** Matches a key with no space after its colon, which OpenCV allows. */
  private static final Pattern KEY_WITHOUT_SPACE =
      Pattern.compile("(?m)^( *+[A-Za-z][\\w.]*+:)(?=[^\\s/])");

  /** Matches a key with '=' or a full-width colon, or with no space after its colon. */
  private static final Pattern MISTYPED_KEY =
      Pattern.compile("(?m)^ *+[A-Za-z][\\w.]*+(?: *+[=：]|:(?=[^\\s/]))");

  private YamlFiles() {}

  /** The file's tree; a missing node if it holds only comments. */
  public static JsonNode read(Path file) {
    String text = TextLines.readAll(file, Limits.YAML_CHARS);
    return FileFaults.in(
        file, () -> parse(KEY_WITHOUT_SPACE.matcher(plain(text)).replaceAll("$1 ")));
  }

  public static JsonNode parse(String text) {
    require(text.length() <= Limits.YAML_CHARS, "it is too long for YAML");
    JsonNode root;
    try {
      // OpenCV's "%YAML:1.0" is not a valid directive. Its line is left empty, so that line numbers
      // stay right.
      root = JsonFiles.parse(MAPPER, text.replaceFirst("(?m)^ *%YAML[: ].*", ""), "YAML");
    } catch (BadInputException fault) {
      requireNoMistypedKey(text);
      throw fault;
    }
    if (root.isTextual()) {
      requireNoMistypedKey(text);
    }
    return root;
  }

  private static void requireNoMistypedKey(String text) {
    Matcher mistyped = MISTYPED_KEY.matcher(text);
    if (mistyped.find()) {
      long line = 1 + text.chars().limit(mistyped.start()).filter(c -> c == '\n').count();
      throw new BadInputException(
          ("line " + line + ": not valid YAML at " + FileFaults.quote(mistyped.group().strip()))
              + "; a line is 'key: value', with a plain colon and a space after it");
    }
  }

  /**
   * Replaces no-break and other Unicode spaces, which would silently become part of a key, with
   * plain ones. Spaces inside a value are kept.
   */
  public static String plain(String text) {
    return UNICODE_SPACES
        .matcher(text)
        .replaceAll(
            found ->
                found.group(1) == null
                    ? found.group().replaceAll("[\\u200b\\u2060]", "").replaceAll("\\S", " ")
                    : "$1");
  }
}
