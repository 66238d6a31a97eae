package nerfvio.lab.integrity;

import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.Cache;
import nerfvio.device.settings.Settings;
import nerfvio.models.map.MapFile;

/** Runs trials in the simulated room. Tests share its map, so none may change it. */
public final class Trials {
  private Trials() {}

  public static Path mapFile() {
    return Cache.file(
        "integrity-room.nvmap",
        path ->
            SimulatedFootage.buildMap(
                path, Settings.DEFAULT, new PrintWriter(Writer.nullWriter())));
  }

  /** Runs a trial as the campaign prints it, such as "parked+depth from 3.3 s, lift at …". */
  static TrialOutcome run(String trip, double startS, Fault fault) throws InterruptedException {
    return new FaultTrial(trip(trip), startS, fault).run(MapFile.read(mapFile()), Settings.DEFAULT);
  }

  static Footage trip(String name) {
    return trips().stream().filter(trip -> trip.toString().equals(name)).findAny().orElseThrow();
  }

  static List<Footage> trips() {
    return Shared.TRIPS;
  }

  private static final class Shared {
    static final List<Footage> TRIPS = SimulatedFootage.all();
  }
}
