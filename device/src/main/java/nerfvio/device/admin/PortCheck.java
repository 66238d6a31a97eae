package nerfvio.device.admin;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.HashMap;
import java.util.Map;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;

/** Tries a new port before it is saved, since finding out by a trial would cost two restarts. */
final class PortCheck {
  private PortCheck() {}

  static void requireFree(Settings wanted, Settings running) {
    Map<String, Integer> held = ports(running);
    ports(wanted)
        .forEach(
            (key, port) -> {
              if (!held.containsValue(port)) {
                requireFree(key, port);
              }
            });
  }

  private static void requireFree(String key, int port) {
    try {
      new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
    } catch (IOException refused) {
      throw new BadInputException(
          key + ": the box cannot listen on port " + port + ": " + refused.getMessage(), refused);
    }
  }

  private static Map<String, Integer> ports(Settings settings) {
    Map<String, Integer> ports = new HashMap<>();
    settings.http().port().ifPresent(port -> ports.put("http.port", port));
    settings.http().tlsPort().ifPresent(port -> ports.put("http.tls_port", port));
    if (settings.mqtt().url().isEmpty()) {
      if (settings.mqtt().listenPlain()) {
        ports.put("mqtt.listen_port", settings.mqtt().listenPort());
      }
      settings.mqtt().listenTlsPort().ifPresent(port -> ports.put("mqtt.listen_tls_port", port));
    }
    return ports;
  }
}
