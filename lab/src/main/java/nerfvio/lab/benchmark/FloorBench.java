package nerfvio.lab.benchmark;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.FloorPlan;
import nerfvio.simulator.Trip;

/** Compares the cost of a floor with that of one room, and counts poses in the wrong room. */
public final class FloorBench {
  private final Settings settings;
  private final Path folder;
  private final PrintWriter progress;

  private record Costs(double buildCpuS, double fileMb, double memoryMb, FloorTrial.Outcome trip) {}

  public FloorBench(Settings settings, Path folder, PrintWriter progress) {
    this.settings = settings;
    this.folder = folder;
    this.progress = progress;
  }

  /**
   * Returns Markdown tables. The floor is measured first, so the JIT's warm-up counts against the
   * floor and not against the room.
   */
  public String run(int rooms) throws IOException, InterruptedException {
    FloorTrial trial = new FloorTrial(rooms);
    FloorTrial single = new FloorTrial(1);
    // Garbage adds to a run's memory as time passes, so both runs last equally long.
    double seconds = rooms * FloorPlan.secondsPerRoom(Trip.REVISIT);
    Costs floor = costs(trial, rooms, seconds);
    Costs room = costs(single, 1, seconds);
    AlternatingCosts fix = requestCosts(single, trial, rooms, FixRequest.Effort.TRACK);
    AlternatingCosts search = requestCosts(single, trial, rooms, FixRequest.Effort.SEARCH);
    return "| | One room | "
        + rooms
        + " rooms | Ratio |\n|---|---|---|---|\n"
        + ratio("Build, CPU s", room.buildCpuS, floor.buildCpuS)
        + ratio("File, MB", room.fileMb, floor.fileMb)
        + ratio("Frame, CPU ms", room.trip.frameCpuMs(), floor.trip.frameCpuMs())
        + ratio("Fix, CPU ms", fix.roomMeanMs(), fix.floorMeanMs(1))
        + ratio("Search, CPU ms", search.roomMeanMs(), search.floorMeanMs(1))
        + ratio(
            "The same without the twins", search.roomMeanMs(), search.floorMeanMs(1 - 2.0 / rooms))
        + ratio("A run's peak resident memory, MB", room.memoryMb, floor.memoryMb)
        + "\n| Switched on in | Frames | Localized | In the wrong room | Worst, cm |\n|---|---|---|---|---|\n"
        + row("the first room", floor.trip)
        + row("the first twin", trial.run(mapFile(rooms), rooms - 2, settings))
        + row("the second twin", trial.run(mapFile(rooms), rooms - 1, settings));
  }

  private AlternatingCosts requestCosts(
      FloorTrial room, FloorTrial floor, int rooms, FixRequest.Effort effort) {
    return new AlternatingCosts(
        room.requests(MapFile.read(mapFile(1)), effort, settings),
        floor.requests(MapFile.read(mapFile(rooms)), effort, settings));
  }

  private Costs costs(FloorTrial trial, int rooms, double seconds)
      throws IOException, InterruptedException {
    Path map = mapFile(rooms);
    Path buildTime = folder.resolve(rooms + "-rooms-cpu-s.txt");
    if (!Files.exists(map) || !Files.exists(buildTime)) {
      List<SurveyView> views = FloorTrial.survey(rooms);
      double startS = processCpuS();
      Mapping.buildFile(views, map, settings.map(), progress);
      AtomicFile.writeText(buildTime, Double.toString(processCpuS() - startS));
    }
    progress.println("Revisiting " + map);
    return new Costs(
        Double.parseDouble(Files.readString(buildTime)),
        Files.size(map) / 1e6,
        trial.runMemoryMb(map, seconds, folder),
        trial.run(map, 0, settings));
  }

  private Path mapFile(int rooms) {
    return folder.resolve(rooms + "-rooms.nvmap");
  }

  private static double processCpuS() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis() / 1e3;
  }

  private static String ratio(String name, double room, double floor) {
    return String.format(
        Locale.ROOT, "| %s | %.1f | %.1f | %.2f |\n", name, room, floor, floor / room);
  }

  private static String row(String start, FloorTrial.Outcome run) {
    return String.format(
        Locale.ROOT,
        "| %s | %d | %d | %d | %.1f |\n",
        start,
        run.frames(),
        run.localized(),
        run.wrongRoom(),
        100 * run.worstM());
  }
}
