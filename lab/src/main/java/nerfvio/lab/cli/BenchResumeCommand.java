package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.lab.integrity.RecordedFootage;
import nerfvio.lab.resume.Restart;
import nerfvio.lab.resume.ResumeBench;
import nerfvio.models.map.MapFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "resume",
    description =
        "Restarts the box at many frames of a recording, where it stopped and elsewhere, and prints the time to a pose and the wrong poses.",
    footer =
        "%nExample:%n  nerfvio bench resume trip --map site.nvmap --truth trip/groundtruth.txt")
final class BenchResumeCommand extends Subcommand {
  private static final double PROMPT_S = 0.7;
  private static final int MAX_POSES_CHARS = 1 << 27;

  @Parameters(paramLabel = "RECORDING", description = "A camera's and an IMU's recording.")
  private Path recording;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The map.")
  private Path map;

  @Option(
      names = "--truth",
      required = true,
      paramLabel = "FILE",
      description = "The recording's true path.")
  private Path truth;

  @Mixin private AlignOptions alignment;

  @Option(names = "--calibration", paramLabel = "FILE", description = "As for run.")
  private List<Path> calibration = new ArrayList<>();

  @Option(
      names = "--poses",
      paramLabel = "FILE",
      description =
          "The poses.jsonl of a whole run with no mount. It spares that run; no calibration is then remembered.")
  private @Nullable Path poses;

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "KIND",
      description = "Some of ${COMPLETION-CANDIDATES}; default: all.")
  private List<Restart.Kind> kinds = new ArrayList<>();

  @Option(names = "--from", paramLabel = "S", description = "The first restart; default: 2.")
  private double fromS = 2;

  @Option(
      names = "--every",
      paramLabel = "S",
      description =
          "The time between restarts; default: 2.03, which meets each phase of the depth.")
  private double everyS = 2.03;

  @Option(names = "--seconds", paramLabel = "S", description = "The longest run; default: 2.")
  private double limitS = 2;

  @Override
  protected void run(Settings settings) throws InterruptedException {
    require(
        fromS >= 0 && everyS > 0 && limitS > 0, "--from, --every and --seconds must be positive");
    Se3 worldFromMap = alignment.worldFromMap();
    ResumeBench bench =
        new ResumeBench(
            new RecordedFootage(
                recording, calibration, settings, PoseFiles.read(truth), worldFromMap, limitS),
            (startS, endS) ->
                Recordings.open(recording, calibration, startS, endS, settings.input()),
            MapFile.read(map),
            settings,
            fromS,
            everyS);
    if (poses == null) {
      bench.runThrough();
    } else {
      bench.readThrough(read(poses));
    }
    List<Integer> cuts = bench.cuts();
    require(!cuts.isEmpty(), "the box has no pose in the map at any of these times");
    for (Restart.Kind kind : kinds.isEmpty() ? List.of(Restart.Kind.values()) : kinds) {
      List<Restart> restarts = new ArrayList<>();
      for (int cut : cuts) {
        bench.restart(cut, kind, limitS).ifPresent(restart -> report(restart, restarts));
      }
      if (!restarts.isEmpty()) {
        out().println(summary(kind, restarts));
      }
    }
  }

  private void report(Restart restart, List<Restart> all) {
    all.add(restart);
    out().println(restart);
    out().flush();
    if (restart.wrongPoses() > 0) {
      markFailed();
    }
  }

  private String summary(Restart.Kind kind, List<Restart> restarts) {
    // Stamps jitter, so a delay is rounded to a hundredth of a second.
    List<Double> delaysS =
        restarts.stream()
            .map(each -> each.poseS().orElse(limitS))
            .map(delayS -> Math.round(100 * delayS) / 100.0)
            .toList();
    return String.format(
        Locale.ROOT,
        "# %s: %d restarts, %d with a pose within %.1f s, median %.2f s, %d with none; %d with wrong poses",
        kind.name().toLowerCase(Locale.ROOT),
        restarts.size(),
        delaysS.stream().filter(delayS -> delayS <= PROMPT_S && delayS < limitS).count(),
        PROMPT_S,
        Median.of(delaysS.stream().mapToDouble(Double::doubleValue)),
        restarts.stream().filter(each -> each.poseS().isEmpty()).count(),
        restarts.stream().filter(each -> each.wrongPoses() > 0).count());
  }

  private static List<PoseEstimate> read(Path file) {
    String text = TextLines.readAll(file, MAX_POSES_CHARS);
    return FileFaults.in(
        file,
        () ->
            text.lines()
                .map(PoseJson::parse)
                .map(
                    message -> {
                      require(
                          message.frameId().equals("map") && message.childFrameId().equals("imu"),
                          "the poses must be the IMU's, in the map");
                      return message.estimate();
                    })
                .toList());
  }
}
