package nerfvio.device.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import nerfvio.drivers.Processes;

/** A stand-in for an autopilot, in another process and with another project's MAVLink codec. */
final class Autopilot implements AutoCloseable {
  private final Path output;
  private final Process process;

  /** Listens on a device, or on a loopback port, where 0 is any free one. */
  Autopilot(Path folder, Object portOrDevice) throws IOException, URISyntaxException {
    output = Files.createTempFile(folder, "autopilot", ".jsonl");
    Path script = Path.of(Autopilot.class.getResource("autopilot.cjs").toURI());
    process =
        Processes.node(script, portOrDevice)
            .redirectOutput(output.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    Processes.eventually(() -> !lines().isEmpty());
  }

  int port() throws IOException {
    return lines().get(0).path("port").asInt();
  }

  String url() throws IOException {
    return "udp://127.0.0.1:" + port();
  }

  List<JsonNode> received(String name) throws IOException {
    return lines().stream().filter(line -> line.path("name").asText().equals(name)).toList();
  }

  private List<JsonNode> lines() throws IOException {
    String text = Files.readString(output);
    List<JsonNode> lines = new ArrayList<>();
    ObjectMapper json = new ObjectMapper();
    for (String line : text.substring(0, text.lastIndexOf('\n') + 1).lines().toList()) {
      lines.add(json.readTree(line));
    }
    return lines;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
