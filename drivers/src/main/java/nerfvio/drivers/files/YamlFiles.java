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

/** Reads YAML, also as OpenCV writes it and as it comes from a web page. */
public final class YamlFiles {
  private static final ObjectMapper MAPPER =
      new ObjectMapper(
          YAMLFactory.builder()
              .streamReadConstraints(JsonFiles.CONSTRAINTS)
              .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              .build());

  /** Quoted text, or a run of spaces that YAML does not know and that is not inside a value. */
  private static final Pattern ODD_SPACES =
      Pattern.compile(
          "(?m)(\"[^\"\\n]*+\"|'[^'\\n]*+')|(?<=^|[-:,\\[{ ])[ODD]++|(?<![ODD])[ODD]++(?=$|[:,\\]}# ])"
              .replace("ODD", "\\u00a0\\u2000-\\u200b\\u202f\\u2060\\u3000"));

  /** OpenCV needs no space after a key. */
  private static final Pattern TIGHT_KEY =
      Pattern.compile("(?m)^( *+[A-Za-z][\\w.]*+:)(?=[^\\s/])");

  /** A key with another sign in place of its colon, or with no space after it. */
  private static final Pattern SLIP =
      Pattern.compile("(?m)^ *+[A-Za-z][\\w.]*+(?: *+[=：]|:(?=[^\\s/]))");

  private YamlFiles() {}

  /** The file's tree; a missing node if it holds only comments. */
  public static JsonNode read(Path file) {
    String text = TextLines.readAll(file, Limits.YAML_CHARS);
    return FileFaults.in(file, () -> parse(TIGHT_KEY.matcher(plain(text)).replaceAll("$1 ")));
  }

  public static JsonNode parse(String text) {
    require(text.length() <= Limits.YAML_CHARS, "it is too long for YAML");
    JsonNode root;
    try {
      // OpenCV's "%YAML:1.0" is not a valid directive. Its line stays, so that numbers hold.
      root = JsonFiles.parse(MAPPER, text.replaceFirst("(?m)^ *%YAML[: ].*", ""), "YAML");
    } catch (BadInputException fault) {
      requireNoSlip(text);
      throw fault;
    }
    if (root.isTextual()) {
      requireNoSlip(text);
    }
    return root;
  }

  private static void requireNoSlip(String text) {
    Matcher slip = SLIP.matcher(text);
    if (slip.find()) {
      long line = 1 + text.chars().limit(slip.start()).filter(c -> c == '\n').count();
      throw new BadInputException(
          ("line " + line + ": not valid YAML at " + FileFaults.quote(slip.group().strip()))
              + "; a line is 'key: value', with a plain colon and a space after it");
    }
  }

  /**
   * The text with plain spaces for the no-break ones of a web page, which would silently become
   * part of a key. Those inside a value stay.
   */
  public static String plain(String text) {
    return ODD_SPACES
        .matcher(text)
        .replaceAll(
            found ->
                found.group(1) == null
                    ? found.group().replaceAll("[\\u200b\\u2060]", "").replaceAll("\\S", " ")
                    : "$1");
  }
}
