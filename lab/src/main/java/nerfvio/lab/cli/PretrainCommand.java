package nerfvio.lab.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.BadInputException;
import nerfvio.lab.pretraining.Pretraining;
import nerfvio.methods.adaptive.learning.WeightsStore;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "pretrain",
    description = "Trains the adaptive estimator's shipped weights again, on the simulator.",
    footer = "%nExample:%n  nerfvio pretrain --out shipped.nvweights")
final class PretrainCommand extends Subcommand {
  /** The training rooms' seeds are far from the benchmarks', so that no room serves both. */
  private static final long FIRST_SEED = 9000;

  @Option(names = "--out", required = true, paramLabel = "WEIGHTS", description = "Where to write.")
  private Path out;

  @Option(
      names = "--rooms",
      paramLabel = "N",
      description = "Rooms to render, 40 MB each (default: ${DEFAULT-VALUE}).")
  private int rooms = 15;

  @Option(
      names = "--views",
      paramLabel = "N",
      description = "Views of each room (default: ${DEFAULT-VALUE}).")
  private int views = 24;

  @Option(
      names = "--steps",
      paramLabel = "N",
      description = "Steps of training (default: ${DEFAULT-VALUE}).")
  private int steps = 60_000;

  @Override
  protected void run(Settings settings) throws IOException {
    BadInputException.require(rooms >= 1 && rooms <= 100, "--rooms must be 1 to 100");
    BadInputException.require(views >= 2 && views <= 90, "--views must be 2 to 90");
    BadInputException.require(steps >= 1, "--steps must be 1 or more");
    PrintWriter notes = err();
    try (AtomicFile file = WeightsStore.open(out)) {
      Pretraining pretraining = new Pretraining();
      for (int room = 0; room < rooms; room++) {
        pretraining.add(new Simulation(scenario(room)).surveyViews(views));
        notes.println("Rendered room " + (room + 1) + " of " + rooms);
      }
      WeightsStore.commit(pretraining.train(steps, notes::println), file);
    }
    out().println("Wrote " + out);
  }

  /**
   * Cycles through every kind of trip, two image sizes and two lightings. A trip's duration sets
   * the distance between its views.
   */
  private static Scenario scenario(int room) {
    Trip trip = List.of(Trip.SURVEY, Trip.REVISIT, Trip.ROBOT).get(room % 3);
    Scenario scenario =
        Scenario.of(trip, 3 + 2 * (room % 4))
            .withSeed(FIRST_SEED + room)
            .withMovingStart()
            .withoutNoise()
            .withDownsampling(room % 5 == 4 ? 2 : 1);
    return room % 2 == 0 ? scenario : scenario.withChanges();
  }
}
