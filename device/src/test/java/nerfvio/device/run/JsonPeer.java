package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.Processes.run;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;

/** A program that takes lines, and prints JSON objects that each have a {@code kind}. */
class JsonPeer implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Process process;
  private final ConcurrentLinkedQueue<String> lines = new ConcurrentLinkedQueue<>();

  JsonPeer(ProcessBuilder command) throws IOException {
    Process started = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    process = started;
    Thread reader = new Thread(() -> started.inputReader(UTF_8).lines().forEach(lines::add));
    reader.setDaemon(true);
    reader.setUncaughtExceptionHandler((thread, streamClosed) -> {});
    reader.start();
  }

  static Path script(String name) throws URISyntaxException {
    return Path.of(JsonPeer.class.getResource(name).toURI());
  }

  /** Sends a line, in which single quotes stand for double ones. */
  void send(String line) throws IOException {
    process.getOutputStream().write((line.replace('\'', '"') + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  List<JsonNode> all(String kind) {
    String field = "\"" + kind + "\"";
    return lines.stream()
        .filter(line -> line.contains(field))
        .map(JsonPeer::parse)
        .filter(line -> line.path("kind").asText().equals(kind))
        .toList();
  }

  JsonNode await(String kind, Predicate<JsonNode> wanted) {
    eventually(() -> all(kind).stream().anyMatch(wanted));
    return all(kind).stream().filter(wanted).findFirst().orElseThrow();
  }

  /** Sends a signal, such as STOP, to the program's children. */
  void signalChildren(String signal) {
    process.children().forEach(child -> run("kill", "-" + signal, child.pid()));
  }

  private static JsonNode parse(String line) {
    try {
      return JSON.readTree(line);
    } catch (IOException notJson) {
      throw new UncheckedIOException(notJson);
    }
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }
}
