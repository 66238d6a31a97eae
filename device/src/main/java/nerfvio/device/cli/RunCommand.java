package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.realsense.RealSenseCamera;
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
    Settings settings = withFlags(given);

    RunOptions options =
        new RunOptions(
            realTime || recording == null ? Pace.REAL_TIME : Pace.LOCKSTEP,
            Optional.ofNullable(folder),
            Optional.ofNullable(hint),
            Optional.ofNullable(baseHint),
            Optional.ofNullable(recording));
    try (SensorSource source = open(settings);
        CleanExit exit = new CleanExit();
        Run run = new Run(source, settings, options)) {
      exit.onSignal(run::stop);
      out().println(run.toEnd());
    }
  }

  private Settings withFlags(Settings given) {
    Settings settings = withFlag(given, "map.path", map);
    settings = withFlag(settings, "mqtt.url", brokerUrl);
    settings = withFlag(settings, "log.dir", logFolder);
    return withFlag(settings, "http.port", httpPort);
  }

  private SensorSource open(Settings settings) {
    if (recording == null) {
      require(!replay.cuts(), "--start and --end need a recording");
      return cameras.open(settings.camera(), replay.calibrationFiles(), settings.input().depth());
    }
    return replay.open(recording, settings);
  }
}
