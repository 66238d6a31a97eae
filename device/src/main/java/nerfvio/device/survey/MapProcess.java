package nerfvio.device.survey;

import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import nerfvio.device.mapping.ProgressParser;
import nerfvio.drivers.files.AtomicFile;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs {@code nerfvio map} or {@code update} in a process of its own, at the lowest priority. So it
 * takes only the CPU that the box leaves, and its garbage collections never pause the frame thread.
 */
public final class MapProcess {
  private static final Logger LOG = LoggerFactory.getLogger(MapProcess.class);
  private static final String ERROR_PREFIX = "nerfvio: ";
  private static final Pattern JVM_NOTICE = Pattern.compile("^WARNING|compiler directives added");

  private final Process process;
  private volatile String lastLine = "Starting";
  private final ProgressParser built;

  public MapProcess(PendingSurvey survey, String settingsYaml, OptionalDouble trainingMinutes)
      throws IOException {
    this(
        survey.folder(),
        settingsYaml,
        argumentsOf(survey, trainingMinutes),
        60 * trainingMinutes.orElse(0));
  }

  /** Starts the command that the arguments name. Its settings are written into the folder. */
  public MapProcess(Path folder, String settingsYaml, List<String> arguments) throws IOException {
    this(folder, settingsYaml, arguments, 0);
  }

  private MapProcess(Path folder, String settingsYaml, List<String> arguments, double trainingS)
      throws IOException {
    built = new ProgressParser(trainingS, System::nanoTime);
    Path config = folder.resolve("settings.yaml");
    AtomicFile.writeText(config, settingsYaml);
    List<String> command = new ArrayList<>(List.of("nice", "-n", "39"));
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    // Without this flag, a JVM that may raise its threads' priority would undo the nice value.
    command.add("-XX:ThreadPriorityPolicy=0");
    command.addAll(
        List.of("-Dnerfvio.terminal=false", "-cp", System.getProperty("java.class.path")));
    command.add("nerfvio.device.ChildMain");
    command.addAll(arguments);
    command.add("--config=" + config);
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
  }

  private static List<String> argumentsOf(PendingSurvey survey, OptionalDouble trainingMinutes) {
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "map", survey.folder().toAbsolutePath().toString(), "--out=" + survey.builtMap()));
    for (String file : List.of("camchain-imucam.yaml", "imu.yaml")) {
      arguments.add("--calibration=" + survey.folder().resolve(file));
    }
    survey.extended().ifPresent(old -> arguments.add("--extend=" + old));
    trainingMinutes.ifPresent(minutes -> arguments.add("--minutes=" + minutes));
    return arguments;
  }

  /** The build's latest line of progress. */
  public String progress() {
    return lastLine;
  }

  /** That line without its time left, which is not that of the whole build. */
  public String stage() {
    return lastLine.replaceFirst(", (\\d+ min )?\\d+ s left.*", "");
  }

  /** Roughly how long all remaining stages will take. It is empty at first. */
  public Optional<Duration> timeLeft() {
    return built.timeLeft();
  }

  /** Roughly how much of the build is done, from 0 to 1. */
  public double share() {
    return built.share();
  }

  /** Follows the build to its end. Returns why it failed, if it did. */
  public Optional<String> await() throws IOException, InterruptedException {
    Optional<String> error = Optional.empty();
    String tile = "";
    try (BufferedReader lines = process.inputReader()) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        LOG.info("Build: {}", line);
        built.read(line);
        if (line.startsWith(ERROR_PREFIX)) {
          error = Optional.of(line.substring(ERROR_PREFIX.length()));
        } else if (line.startsWith("Tile ")) {
          tile = line + ", ";
        } else if (!JVM_NOTICE.matcher(line).find()) {
          lastLine = (line.startsWith("[") ? tile : "") + line;
        }
      }
    }
    int status = process.waitFor();
    return status == 0
        ? Optional.empty()
        : error.or(() -> Optional.of("the build ended with status " + status));
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }
}
