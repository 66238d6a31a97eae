package nerfvio.device.incident;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.drivers.Release;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ZipStream;

/**
 * One zip archive with all that support needs. Every file in it is named here, and no folder is
 * copied whole, so that no password or key can get in.
 *
 * @param settingsYaml the settings in force, which name secrets' files and never hold a secret
 * @param logs lists the field logs
 * @param mapFile finds the stored map of a name, and else the active one
 */
public record SupportArchive(
    Incidents incidents,
    Supplier<String> settingsYaml,
    Supplier<List<Path>> logs,
    Function<Optional<String>, Optional<Path>> mapFile,
    Path calibrations) {
  private static final long MAX_LOG_BYTES = 300_000_000;
  private static final List<String> SYSTEM_PROPERTIES =
      List.of("java.vendor", "java.runtime.version", "os.version", "os.arch");
  private static final List<String> SYSTEM_FILES =
      List.of(
          "/proc/device-tree/model",
          "/etc/nv_tegra_release",
          "/etc/os-release",
          "/proc/uptime",
          "/proc/loadavg",
          "/proc/meminfo",
          "/proc/self/status");

  /**
   * Lists the archive's files. A number that no incident has is bad input.
   *
   * @param only the incident whose log is wanted; without it, the newest incidents' logs
   */
  public List<ZipStream.Member> members(JsonNode status, JsonNode checks, OptionalLong only) {
    List<Incident> all = incidents.newestFirst();
    List<Incident> wanted =
        all.stream()
            .filter(incident -> only.orElse(incident.number()) == incident.number())
            .toList();
    require(only.isEmpty() || !wanted.isEmpty(), "there is no incident " + only.orElse(0));
    ArrayNode list = JsonNodeFactory.instance.arrayNode();
    all.forEach(incident -> list.add(incident.toJson()));
    List<ZipStream.Member> members =
        new ArrayList<>(
            List.of(
                ZipStream.Member.ofText("status.json", status.toPrettyString()),
                ZipStream.Member.ofText("incidents.json", list.toPrettyString()),
                ZipStream.Member.ofText("doctor.json", checks.toPrettyString()),
                ZipStream.Member.ofText("settings.yaml", settingsYaml.get()),
                ZipStream.Member.ofText("system.txt", describeSystem()),
                ZipStream.Member.ofText(
                    "messages.txt", new String(RecentMessages.bytes(), UTF_8))));
    if (Files.isDirectory(calibrations)) {
      Folders.list(calibrations).stream()
          .filter(file -> file.toString().endsWith(".yaml"))
          .forEach(file -> members.add(ZipStream.Member.ofFile("calibrations/", file)));
    }
    logsOf(wanted).forEach(file -> members.add(ZipStream.Member.ofFile("logs/", file)));
    mapFile
        .apply(only.isPresent() ? wanted.get(0).mapName() : Optional.empty())
        .ifPresent(file -> members.add(ZipStream.Member.ofFile("maps/", file)));
    return members;
  }

  /** The newest logs that fit, and always the first. */
  private List<Path> logsOf(List<Incident> wanted) {
    Map<String, Path> byName = new HashMap<>();
    logs.get().forEach(file -> byName.put(String.valueOf(file.getFileName()), file));
    List<Path> chosen = new ArrayList<>();
    long bytes = 0;
    for (Incident incident : wanted) {
      Path file = byName.remove(incident.log().orElse(""));
      if (file != null) {
        bytes += file.toFile().length();
        if (chosen.isEmpty() || bytes <= MAX_LOG_BYTES) {
          chosen.add(file);
        }
      }
    }
    return chosen;
  }

  private static String describeSystem() {
    StringBuilder text =
        new StringBuilder("nerfvio " + Release.VERSION + ", at " + Instant.now() + "\n");
    SYSTEM_PROPERTIES.forEach(name -> text.append(name + ": " + System.getProperty(name) + "\n"));
    for (String file : SYSTEM_FILES) {
      text.append("\n" + file + ":\n");
      try {
        text.append(Files.readString(Path.of(file)).replace("\0", "\n"));
      } catch (IOException absent) {
        text.append(FileFaults.cause(absent)).append('\n');
      }
    }
    return text.toString();
  }
}
