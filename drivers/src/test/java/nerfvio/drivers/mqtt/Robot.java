package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.eventually;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import nerfvio.drivers.Processes;

/** The other end of the broker, played by Mosquitto's own clients. */
public final class Robot implements AutoCloseable {
  private final List<Object> login;
  private final Process subscriber;
  private final ConcurrentLinkedQueue<String> lines = new ConcurrentLinkedQueue<>();

  public Robot(MqttSettings settings, Object... options) throws IOException {
    login =
        Stream.concat(
                Stream.of("-h", "127.0.0.1", "-p", settings.address().port()), Stream.of(options))
            .toList();
    subscriber =
        client("mosquitto_sub", "-t", "#", "-T", "+/+/command", "-F", "%t %q%r %p").start();
    new Thread(() -> subscriber.inputReader(UTF_8).lines().forEach(lines::add)).start();
    eventually(
        () -> {
          publish("ready", "{}");
          return !on("ready").isEmpty();
        });
  }

  /** The payloads so far on topics that end so. */
  public List<JsonNode> on(String topicEnd) {
    return fields(topicEnd).map(fields -> Json.parseObject(fields[2])).toList();
  }

  /** For each of those messages its QoS and then 1 if it came from the retained store, else 0. */
  List<String> flagsOn(String topicEnd) {
    return fields(topicEnd).map(fields -> fields[1]).toList();
  }

  List<Long> seqsOn(String topicEnd) {
    return on(topicEnd).stream().map(pose -> pose.get("seq").asLong()).toList();
  }

  public String lastState() {
    return on("/status").stream().map(s -> s.get("state").asText()).reduce("", (a, b) -> b);
  }

  /** Publishes, and returns whether the broker accepted the message. */
  public boolean publish(String topic, String payload, Object... options) throws IOException {
    ProcessBuilder command = client("mosquitto_pub", "-t", topic, "-s");
    Stream.of(options).map(String::valueOf).forEach(command.command()::add);
    Process publisher = command.start();
    try (OutputStream input = publisher.getOutputStream()) {
      input.write(payload.getBytes(UTF_8));
    }
    return publisher.onExit().join().exitValue() == 0;
  }

  @Override
  public void close() {
    subscriber.toHandle().destroyForcibly();
    subscriber.onExit().join();
  }

  private Stream<String[]> fields(String topicEnd) {
    return lines.stream().map(line -> line.split(" ", 3)).filter(f -> f[0].endsWith(topicEnd));
  }

  private ProcessBuilder client(String program, Object... options) {
    return Processes.command(
        program,
        Stream.of(login, List.of("-q", 1), List.of(options)).flatMap(List::stream).toArray());
  }
}
