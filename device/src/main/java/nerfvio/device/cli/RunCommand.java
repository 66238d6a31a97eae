package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.admin.Administration;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.realsense.RealSenseCamera;
import nerfvio.drivers.systemd.ProcessRestart;
import nerfvio.estimator.geometry.PlanarPose;
import nerfvio.estimator.geometry.Se3;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "run",
    description = "Localizes, and prints the run's figures as JSON.",
    footer =
        "%nExamples:%n  nerfvio run trip --map site.nvmap --out result%n  nerfvio run --map site.nvmap --log logs --http 8080")
final class RunCommand extends Subcommand {
  @Mixin private ReplayOptions replay;

  @Parameters(
      arity = "0..1",
      paramLabel = "RECORDING",
      description = "A camera's and an IMU's recording; without one, the live D455.")
  private @Nullable Path recording;

  @Option(
      names = "--map",
      paramLabel = "MAP",
      description = "The map; without one, odometry alone.")
  private @Nullable Path map;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write the poses, the figures and a report.")
  private @Nullable Path folder;

  @Option(
      names = "--mqtt",
      paramLabel = "URL",
      description = "The broker, such as mqtt://localhost:1883.")
  private @Nullable String brokerUrl;

  @Option(
      names = "--realtime",
      description = "Plays the recording at its own speed, as if it were live.")
  private boolean realTime;

  @Option(
      names = "--initial-pose",
      paramLabel = PoseConverter.LABEL,
      converter = PoseConverter.class,
      description = "A hint for the IMU's first pose in the map. It is verified before use.")
  private @Nullable Se3 hint;

  @Option(
      names = "--initial-base-pose",
      paramLabel = BasePoseConverter.LABEL,
      converter = BasePoseConverter.class,
      description = "The same for base_link on the floor, in metres and degrees. It needs mount.")
  private @Nullable PlanarPose baseHint;

  @Option(names = "--log", paramLabel = "DIR", description = "Writes a field log into this folder.")
  private @Nullable Path logFolder;

  @Option(
      names = "--http",
      paramLabel = "PORT",
      description = "Serves a page to set up and watch the box.")
  private @Nullable Integer httpPort;

  private final CameraOpener cameras;

  RunCommand() {
    this(RealSenseCamera::open);
  }

  RunCommand(CameraOpener cameras) {
    this.cameras = cameras;
  }

  @Override
  protected void run(Settings given) throws InterruptedException {
    require(
        hint == null || baseHint == null, "give --initial-pose or --initial-base-pose, not both");
    Settings settings = given.with(flags());

    RunOptions options =
        new RunOptions(
            realTime || recording == null ? Pace.REAL_TIME : Pace.LOCKSTEP,
            Optional.ofNullable(folder),
            Optional.ofNullable(hint),
            Optional.ofNullable(baseHint),
            Optional.ofNullable(recording));
    try (Administration admin = administration(settings, options.pace())) {
      try (SensorSource source = open(admin.settings());
          CleanExit exit = new CleanExit();
          Run run = new Run(source, admin, options)) {
        exit.onSignal(run::stop);
        out().println(run.toEnd());
      } catch (RuntimeException | Error failure) {
        if (!admin.rollBack(failure)) {
          throw failure;
        }
      }
    }
  }

  /** A replay that runs flat out must give the same bytes, whatever the state folder holds. */
  private Administration administration(Settings settings, Pace pace) {
    boolean isBox =
        recording == null || (pace == Pace.REAL_TIME && settings.device().stateDir().isPresent());
    Set<String> commandLineKeys = new HashSet<>(overriddenKeys());
    commandLineKeys.addAll(flags().keySet());
    return isBox
        ? Administration.start(settings, commandLineKeys, ProcessRestart::now, System::nanoTime)
        : Administration.fixed(settings);
  }

  /** Returns the settings that the given flags stand for. */
  private Map<String, String> flags() {
    Map<String, String> flags = new LinkedHashMap<>();
    Optional.ofNullable(map).ifPresent(file -> flags.put("map.path", file.toString()));
    Optional.ofNullable(brokerUrl).ifPresent(url -> flags.put("mqtt.url", url));
    Optional.ofNullable(logFolder).ifPresent(logs -> flags.put("log.dir", logs.toString()));
    Optional.ofNullable(httpPort).ifPresent(port -> flags.put("http.port", port.toString()));
    return flags;
  }

  private SensorSource open(Settings settings) {
    if (recording == null) {
      require(!replay.cuts(), "--start and --end need a recording");
      return cameras.open(settings.camera(), replay.calibrationFiles(), settings.input().depth());
    }
    return replay.open(recording, settings);
  }
}
