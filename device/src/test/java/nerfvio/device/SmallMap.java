package nerfvio.device;

import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.settings.Settings;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;

/** A map of the simulated room, from half-size images. Tests share it, so none may change it. */
public final class SmallMap {
  private SmallMap() {}

  public static Path file() {
    return Cache.file(
        "small.nvmap",
        path -> {
          Scenario lap = Scenario.of(Trip.SURVEY, 20).withMovingStart().withDownsampling(2);
          Mapping.buildFile(
              new Simulation(lap).surveyViews(30),
              path,
              Settings.DEFAULT.map(),
              new PrintWriter(Writer.nullWriter()));
        });
  }
}
