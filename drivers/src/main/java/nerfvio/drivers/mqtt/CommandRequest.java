package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import java.util.regex.Pattern;

/** A command's payload. Each reader throws a {@link BadInputException} that names the field. */
public record CommandRequest(JsonNode json, Via via) {
  private static final int MAX_NAME_BYTES = 200;

  /** A phone's keyboard turns an apostrophe into a curly one. */
  private static final Pattern NEW_NAME =
      Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N}_. ()+,&'‘’-]{0,99}");

  /** A file that was copied into the state folder may have any name. */
  private static final Pattern OLD_NAME = Pattern.compile("[^./\\p{Cc}][^/\\p{Cc}]*");

  /** The way by which a command came, which decides what it may change. */
  public enum Via {
    MQTT,
    PAGE,
    ROS2
  }

  /** Returns the name, or throws if a new map or log may not have it. */
  public static String requireNewName(String name) {
    require(!name.matches("(?s).*[/\\\\].*"), "name must be a plain name, not a path");
    require(
        NEW_NAME.matcher(name).matches(),
        "a name has 1 to 100 letters, digits, spaces or any of _ . , + - & ' ( ), and starts with a letter, a digit or _");
    require(name.getBytes(UTF_8).length <= MAX_NAME_BYTES, "name is too long for a file");
    return name;
  }

  public String text(String field) {
    return Json.text(json, field);
  }

  public Optional<String> optionalText(String field) {
    return json.has(field) ? Optional.of(text(field)) : Optional.empty();
  }

  /** Reads a boolean field; false if the field is absent. */
  public boolean flag(String field) {
    return Json.flag(json, field);
  }

  /** Reads the name of a file that exists: it has no folder, and does not start with a dot. */
  public String oldName(String field) {
    String name = text(field);
    require(OLD_NAME.matcher(name).matches(), field + " must be a plain name, not a path");
    return name;
  }

  public Optional<String> optionalNewName(String field) {
    return optionalText(field).map(CommandRequest::requireNewName);
  }
}
