package nerfvio.device.incident;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;

/**
 * A file that exists while a box runs, and that an orderly end removes. The next run learns from it
 * how this one ended.
 *
 * @param bootId the kernel's, which tells a restart of the process from one of the board
 * @param order why the run ended so as to start again
 * @param trouble what was wrong when the file was last written
 * @param log the field log with the run's newest moments
 */
record RunMarker(
    String bootId, Optional<String> order, Optional<String> trouble, Optional<String> log) {
  private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");

  static String thisBoot() {
    try {
      return Files.readString(BOOT_ID).strip();
    } catch (IOException notLinux) {
      return "";
    }
  }

  /** A damaged file still shows that the run did not end in order. */
  static RunMarker read(Path file) {
    try {
      JsonNode json = JsonFiles.read(file);
      return new RunMarker(
          json.path("boot_id").asText(),
          Optional.ofNullable(json.path("order").textValue()),
          Optional.ofNullable(json.path("trouble").textValue()),
          Optional.ofNullable(json.path("log").textValue()));
    } catch (BadInputException damaged) {
      return new RunMarker("", Optional.empty(), Optional.empty(), Optional.empty());
    }
  }

  void write(Path file) {
    AtomicFile.writeText(
        file,
        JsonNodeFactory.instance
                .objectNode()
                .put("boot_id", bootId)
                .put("order", order.orElse(null))
                .put("trouble", trouble.orElse(null))
                .put("log", log.orElse(null))
            + "\n");
  }

  Incident asRestart(String presentBootId) {
    String ending =
        bootId.equals(presentBootId)
            ? "the process crashed or was killed"
            : "the board lost its power or was reset";
    return Incident.now(
            IncidentKind.RESTART,
            order.map(why -> "the box restarted, " + why).orElse(ending)
                + trouble.map(text -> ", after this: " + text).orElse(""))
        .withLog(log);
  }
}
