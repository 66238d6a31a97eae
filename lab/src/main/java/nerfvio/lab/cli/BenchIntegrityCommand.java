package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.lab.integrity.CampaignTable;
import nerfvio.lab.integrity.FaultCampaign;
import nerfvio.lab.integrity.FaultKind;
import nerfvio.lab.integrity.FaultTrial;
import nerfvio.lab.integrity.Footage;
import nerfvio.lab.integrity.RecordedFootage;
import nerfvio.lab.integrity.SimulatedFootage;
import nerfvio.lab.integrity.TrialOutcome;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "integrity",
    description =
        "Puts seeded faults to the box, and prints wrong localized poses, availability and the time to recover.",
    footer =
        "%nExamples:%n  nerfvio bench integrity --map room.nvmap --count 100%n"
            + "  nerfvio bench integrity trip --map site.nvmap --truth trip/groundtruth.txt")
final class BenchIntegrityCommand extends Subcommand {
  private static final double SIMULATED_LEAD_S = 3;
  private static final double RECORDED_LEAD_S = 5;
  private static final int MAX_COUNT = 1_000_000;

  @Parameters(
      arity = "0..1",
      paramLabel = "RECORDING",
      description = "A recording with no fault; default: trips through the simulated room.")
  private @Nullable Path recording;

  @Option(
      names = "--map",
      paramLabel = "MAP",
      description = "The map. The simulated room's is built if it is not there.")
  private @Nullable Path mapFile;

  @Option(names = "--truth", paramLabel = "FILE", description = "The recording's true path, z up.")
  private @Nullable Path truthFile;

  @Mixin private AlignOptions alignment;

  @Option(names = "--calibration", paramLabel = "FILE", description = "As for run.")
  private List<Path> calibration = new ArrayList<>();

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "KIND",
      description = "Some of ${COMPLETION-CANDIDATES}; default: all.")
  private List<FaultKind> kinds = new ArrayList<>();

  @Option(names = "--count", paramLabel = "N", description = "How many trials; default: 540.")
  private int count = 540;

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the faults; default: 1.")
  private long seed = 1;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "I",
      description = "Replays the trials of these numbers alone.")
  private List<Integer> only = new ArrayList<>();

  @Option(
      names = "--lead",
      paramLabel = "S",
      description = "The time to localize before a fault; default: 3, or 5 in a recording.")
  private @Nullable Double givenLeadS;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Keeps the poses and reasons of each trial that fails or that --only names.")
  private @Nullable Path folder;

  @Override
  protected void run(Settings settings) throws IOException, InterruptedException {
    double leadS =
        Objects.requireNonNullElse(
            givenLeadS, recording == null ? SIMULATED_LEAD_S : RECORDED_LEAD_S);
    require(count >= 1 && count <= MAX_COUNT, "--count must be 1 to " + MAX_COUNT);
    require(
        leadS >= 0 && leadS <= (recording == null ? 7 : 600),
        "--lead must be 0 to 7 s, or to 600 s in a recording");
    FaultCampaign campaign = new FaultCampaign(trips(settings, leadS), seed, leadS);
    List<Integer> numbers =
        only.isEmpty()
            ? campaign.numbers(kinds.isEmpty() ? List.of(FaultKind.values()) : kinds, count)
            : only;
    // A wrong number is refused before the map is built.
    only.forEach(campaign::trial);
    CampaignTable table = new CampaignTable();
    campaign.run(
        numbers,
        map(settings),
        settings,
        (number, outcome) -> {
          table.add(outcome);
          report(number, campaign.trial(number), outcome);
        });
    out().println();
    out().print(table.text());
  }

  private void report(int number, FaultTrial trial, TrialOutcome outcome) {
    List<String> failures = outcome.failures();
    if (failures.isEmpty() && only.isEmpty()) {
      return;
    }
    String verdict = failures.isEmpty() ? "passed" : String.join("; ", failures);
    out().println("--seed " + seed + " --only " + number + "  # " + trial + ": " + verdict);
    out().flush();
    if (folder != null) {
      AtomicFile.writeText(folder.resolve(seed + "-" + number + ".tsv"), outcome.table());
    }
    if (!failures.isEmpty()) {
      markFailed();
    }
  }

  private List<Footage> trips(Settings settings, double leadS) {
    if (recording == null) {
      require(
          truthFile == null && alignment.isEmpty() && calibration.isEmpty(),
          "--truth, --align-with and --calibration need a RECORDING");
      return SimulatedFootage.all();
    }
    if (truthFile == null || mapFile == null) {
      throw new BadInputException("a RECORDING needs --map and --truth");
    }
    Se3 worldFromMap = alignment.worldFromMap();
    return List.of(
        new RecordedFootage(
            recording,
            calibration,
            settings,
            PoseFiles.read(truthFile),
            worldFromMap,
            FaultCampaign.usualTrialS(leadS)));
  }

  private SiteMap map(Settings settings) throws IOException {
    if (mapFile != null) {
      if (recording == null && !Files.exists(mapFile)) {
        SimulatedFootage.buildMap(mapFile, settings, err());
      }
      return MapFile.read(mapFile);
    }
    Path temporary = Files.createTempFile("nerfvio-room", ".nvmap");
    try {
      SimulatedFootage.buildMap(temporary, settings, err());
      return MapFile.read(temporary);
    } finally {
      Files.deleteIfExists(temporary);
    }
  }
}
