package nerfvio.device.admin;

import static nerfvio.estimator.BadInputException.require;

import java.util.Set;
import java.util.regex.Pattern;

/** Refuses values that the configuration file may have, but that are unsafe to set from afar. */
final class RemoteValues {
  private static final Set<String> LASTING_HOSTS = Set.of("", "0.0.0.0", "::", "127.0.0.1", "::1");
  private static final Pattern SERIAL_DEVICE =
      Pattern.compile("serial:///dev/(tty\\w+|serial/by-\\w+/[\\w:+-][\\w.:+-]*)\\?.*");

  private RemoteValues() {}

  static void requireSafe(String key, String value) {
    // An address that the box loses after the trial would keep it from starting, with no way back.
    require(
        !key.endsWith(".listen_host") || LASTING_HOSTS.contains(value),
        key
            + " must be 0.0.0.0 or 127.0.0.1 here; only the configuration file may name one interface");
    require(
        !key.equals("mavlink.url")
            || !value.startsWith("serial:")
            || SERIAL_DEVICE.matcher(value).matches(),
        key
            + " must name a port like /dev/ttyTHS1 here; only the configuration file may name another path");
  }
}
