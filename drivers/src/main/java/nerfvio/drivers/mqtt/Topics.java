package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import java.util.regex.Pattern;

/** The topics of one box. The constructor checks that the id stays one literal level of a topic. */
public record Topics(String deviceId) {
  /** Paho cannot encode a character from U+FDD0 up. */
  static final String LEVEL = "[\\p{L}\\p{N}_.:\\-&&[^\\x{fdd0}-\\x{10ffff}]]{1,64}";

  private static final Pattern ID = Pattern.compile(LEVEL);

  public Topics {
    require(
        ID.matcher(deviceId).matches(),
        "device.id '" + deviceId + "' must be 1 to 64 letters, digits or any of _ . : -");
  }

  /** The topic of one kind of message, such as {@code pose}. */
  public String of(String kind) {
    return "nerfvio/" + deviceId + "/" + kind;
  }
}
