package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.eventually;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import nerfvio.drivers.Processes;

/** A real broker on a free loopback port. */
public final class Mosquitto implements AutoCloseable {
  private final int port = freePort();
  private final Path config;
  private Process process;

  /** Does not start it yet. The lines may replace {@code allow_anonymous true}. */
  public Mosquitto(Path folder, String... configLines) throws IOException {
    List<String> lines = new ArrayList<>();
    lines.add("user " + System.getProperty("user.name"));
    lines.add("listener " + port + " 127.0.0.1");
    lines.addAll(configLines.length == 0 ? List.of("allow_anonymous true") : List.of(configLines));
    config = Files.write(folder.resolve(UUID.randomUUID() + ".conf"), lines);
  }

  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  public Mosquitto start() throws IOException {
    Path log = Path.of(config + ".log");
    process =
        Processes.command("mosquitto", "-c", config)
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    eventually(() -> Files.readString(log).contains(" running"));
    return this;
  }

  int port() {
    return port;
  }

  public MqttSettings settings() {
    return MqttSettings.DEFAULT.withUrl("mqtt://127.0.0.1:" + port);
  }

  public void signal(String name) {
    Processes.run("bash", "-c", "kill -" + name + " " + process.pid());
  }

  @Override
  public void close() {
    kill();
  }

  public void kill() {
    if (process != null) {
      process.destroyForcibly().onExit().join();
    }
  }
}
