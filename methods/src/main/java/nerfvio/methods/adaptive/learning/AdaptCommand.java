package nerfvio.methods.adaptive.learning;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.cli.ReplayOptions;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.NetworkKind;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "adapt",
    description =
        "Tunes the adaptive estimator's networks to a site and a box, by replaying a recording.",
    sortOptions = false,
    footer =
        "%nExamples:%n  nerfvio adapt trip --out site.nvweights%n  nerfvio run --set estimator=adaptive --set adaptive.weights=site.nvweights%n  nerfvio adapt --restore --out site.nvweights")
final class AdaptCommand extends Subcommand {

  @Parameters(
      arity = "0..1",
      paramLabel = "RECORDING",
      description = "A recording or a field log, best a minute or more of varied motion.")
  private @Nullable Path recording;

  @Option(names = "--out", required = true, paramLabel = "WEIGHTS", description = "Where to write.")
  private Path out;

  @Option(
      names = "--networks",
      split = ",",
      paramLabel = "NETWORK",
      description = "vision, imu, or vision,imu (the default).")
  private Set<NetworkKind> networks = EnumSet.allOf(NetworkKind.class);

  @Option(
      names = "--passes",
      paramLabel = "N",
      description =
          "The most replays (default: ${DEFAULT-VALUE}). It stops at one that brings no gain.")
  private int passes = 3;

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the order of training.")
  private long seed;

  @Option(names = "--restore", description = "Writes the shipped weights, and takes no recording.")
  private boolean restores;

  @Mixin private ReplayOptions replay;

  @Override
  protected void run(Settings settings) throws IOException, InterruptedException {
    BadInputException.require(
        restores == (recording == null), "give either a recording or --restore");
    BadInputException.require(passes >= 1, "--passes must be 1 or more");
    try (AtomicFile file = WeightsStore.open(out)) {
      Optional<Weights> weights =
          recording == null ? Optional.of(WeightsFile.shipped()) : learn(recording, settings);
      if (weights.isPresent()) {
        WeightsStore.commit(weights.get(), file);
      }
      out()
          .println(
              weights
                  .map(written -> "Wrote " + out + ". " + WeightsStore.describe(written))
                  .orElse("Nothing was learned, so " + out + " is left as it was."));
    }
  }

  /**
   * Trains on a recording. The result is empty if unchanged weights would replace a file that may
   * hold better ones.
   */
  private Optional<Weights> learn(Path path, Settings settings) throws InterruptedException {
    ReplayTrainer trainer = new ReplayTrainer(settings, networks, err()::println);
    Weights first = trainer.weights();
    boolean hasGained = true;
    for (int pass = 1; pass <= passes && hasGained; pass++) {
      try (SensorSource source = replay.open(path, settings)) {
        hasGained = trainer.pass(source, pass, seed);
      }
    }
    return Optional.of(trainer.weights())
        .filter(last -> !last.equals(first) || out.toFile().length() == 0);
  }
}
