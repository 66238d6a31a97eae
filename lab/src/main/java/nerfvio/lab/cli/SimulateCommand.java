package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.simulator.HungTag;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedRecording;
import nerfvio.simulator.SimulatedWheels;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Site;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "simulate",
    description =
        "Writes a simulated trip as a EuRoC folder, with depth, ground truth and Kalibr's files.",
    sortOptions = false,
    footer =
        "%nExamples:%n  nerfvio simulate --out survey%n  nerfvio simulate --out trip --trip revisit --changed")
final class SimulateCommand extends Subcommand {
  /** The truth is held in memory, and an hour's images already fill 50 GB. */
  private static final int MAX_SECONDS = 3600;

  @Option(names = "--out", required = true, paramLabel = "DIR", description = "Where to write.")
  private Path out;

  @Option(
      names = "--trip",
      paramLabel = "TRIP",
      defaultValue = "survey",
      description = "survey or revisit, by hand; or robot (default: ${DEFAULT-VALUE}).")
  private Trip trip;

  @Option(
      names = "--seconds",
      paramLabel = "S",
      defaultValue = "25",
      description = "The duration (default: ${DEFAULT-VALUE}).")
  private double seconds;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Chooses the room (default: ${DEFAULT-VALUE}).")
  private long seed;

  @Option(
      names = "--rooms",
      paramLabel = "N",
      description =
          "Rooms in a row, the last two alike. A survey takes 36 s a room, a revisit 19 s.")
  private int rooms = 1;

  @Option(
      names = "--site",
      paramLabel = "SITE",
      description =
          "room; or workshop, which is dim, with an IMU whose bias depends on the motion.")
  private Site site = Site.ROOM;

  @Option(names = "--changed", description = "Moves and adds objects, and changes the light.")
  private boolean changed;

  @Option(
      names = "--tags",
      description = "Hangs four AprilTags above each table, with the ids from 0 up.")
  private boolean signs;

  @Option(
      names = "--tag",
      paramLabel = "ID,X,Y,Z,DEG",
      description = "Hangs one more AprilTag there, facing that angle from x. It may be repeated.")
  private List<String> tagPlaces = new ArrayList<>();

  @Option(names = "--moving-start", description = "Starts in motion instead of at rest.")
  private boolean movingStart;

  @Option(
      names = "--blackout",
      split = ",",
      paramLabel = "FROM,TO",
      hideParamSyntax = true,
      description = "Covers the lens between these seconds.")
  private double @Nullable [] blackoutS;

  @Option(
      names = "--time-shift-ms",
      paramLabel = "MS",
      defaultValue = "2",
      description = "The IMU's stamp less the camera's (default: ${DEFAULT-VALUE}).")
  private double timeShiftMs;

  @Option(
      names = "--downsample",
      paramLabel = "N",
      defaultValue = "1",
      description = "Divides the image size of 848x480.")
  private int downsampling;

  @Option(
      names = "--wheels",
      description = "Adds the robot's wheel odometry, and its mount as nerfvio.yaml.")
  private boolean wheels;

  @Option(names = "--no-noise", description = "Makes the sensors perfect.")
  private boolean noNoise;

  @Override
  protected void run(Settings settings) {
    Simulation simulation = new Simulation(scenario()).withTags(tags());
    Optional<SimulatedWheels> odometry =
        wheels ? Optional.of(new SimulatedWheels(scenario(), simulation)) : Optional.empty();
    SimulatedRecording.write(
        out, simulation, odometry.map(SimulatedWheels::samples).orElse(List.of()), err()::println);
    odometry.ifPresent(this::writeMount);
    out().println("Wrote " + simulation.frameCount() + " frames to " + out);
  }

  private Scenario scenario() {
    require(seconds >= 0.1 && seconds <= MAX_SECONDS, "--seconds must be 0.1 to " + MAX_SECONDS);
    require(Double.isFinite(timeShiftMs), "--time-shift-ms must be a finite number");
    double[] blackout = blackoutS == null ? new double[2] : blackoutS;
    require(blackout.length == 2, "--blackout takes two numbers: FROM,TO");
    return new Scenario(
        trip,
        seconds,
        seed,
        changed,
        movingStart,
        blackout[0],
        blackout[1],
        downsampling,
        Nanos.ofSeconds(timeShiftMs / 1000),
        !noNoise,
        rooms,
        site);
  }

  private List<HungTag> tags() {
    List<HungTag> tags = new ArrayList<>(HungTag.signs(signs ? rooms : 0));
    for (String place : tagPlaces) {
      require(
          place.matches("\\d{1,9}(, *-?\\d+(\\.\\d+)?){4}"),
          "--tag takes five numbers: ID,X,Y,Z,DEG");
      double[] numbers = Arrays.stream(place.split(",")).mapToDouble(Double::parseDouble).toArray();
      tags.add(new HungTag((int) numbers[0], Vec3.of(numbers, 1), Math.toRadians(numbers[4])));
    }
    return tags;
  }

  private void writeMount(SimulatedWheels odometry) {
    AtomicFile.writeText(
        out.resolve("nerfvio.yaml"), "mount: [" + PoseText.format(odometry.baseFromImu()) + "]\n");
  }
}
