package nerfvio.drivers.mavlink;

import static nerfvio.estimator.BadInputException.require;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where the autopilot is. */
sealed interface Endpoint permits UdpEndpoint, SerialEndpoint {
  /** An open line. A read waits for bytes, and fails once the line is closed or broken. */
  record Line(InputStream in, OutputStream out, Closeable handle) {}

  Line open() throws IOException;

  /** How long the line takes to carry so many bytes. */
  long transferNs(int bytes);

  static Endpoint parse(String url) {
    Matcher udp = Pattern.compile("udp://([\\w.-]+|\\[[\\w:.%]+]):(\\d{1,5})/?").matcher(url);
    if (udp.matches()) {
      return new UdpEndpoint(udp.group(1), Integer.parseInt(udp.group(2)));
    }
    Matcher serial = Pattern.compile("serial://([^?]+)\\?baud=(\\d{1,8})").matcher(url);
    require(
        serial.matches(),
        "'" + url + "' is no MAVLink URL; write udp://HOST:PORT or serial:///dev/NAME?baud=N");
    return new SerialEndpoint(serial.group(1), Integer.parseInt(serial.group(2)));
  }
}
