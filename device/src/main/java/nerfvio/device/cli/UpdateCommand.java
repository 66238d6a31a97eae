package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.device.update.FixSources;
import nerfvio.device.update.MapUpdate;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "update",
    description = "Brings a map up to date from ordinary trips or field logs, in the same frame.",
    footer =
        "%nExample:%n  nerfvio update --map site.nvmap monday.mcap tuesday.mcap --out new.nvmap")
final class UpdateCommand extends Subcommand {
  @Mixin private CalibrationOptions calibration;

  @Option(names = "--map", required = true, paramLabel = "OLD", description = "The .nvmap file.")
  private Path mapFile;

  @Parameters(
      arity = "1..*",
      paramLabel = "TRIP",
      description = "Recordings or field logs, the oldest first.")
  private List<Path> trips;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "NEW",
      description = "The updated map. It may be the same as --map.")
  private Path out;

  @Override
  protected void run(Settings settings) throws IOException, InterruptedException {
    for (Path trip : trips) {
      require(!Folders.isSameFile(out, trip), out + ": it is a trip; give the map another name");
    }
    // An unwritable output should fail at once, since a trip takes a minute or more.
    AtomicFile.open(out).close();
    SiteMap old = MapFile.read(mapFile);
    // A box may rename the file while its update runs.
    Optional<String> report = new SurveyReportFile(mapFile).forDerivedMap();
    SiteMap map = old;
    FixSources sources =
        (site, camera) ->
            Locators.source(site, Backend.CPU, camera, settings.map().matcher(), settings);
    MapUpdate update = new MapUpdate(settings, sources, err());
    List<String> summaries = new ArrayList<>();
    for (Path trip : trips) {
      MapUpdate.Result result = update.learn(map, trip, calibration.files());
      map = result.map();
      summaries.add(FileFaults.name(trip) + ": " + result.summary());
    }
    if (map.equals(old)) {
      // Writing a map anew may round its rotations, and would so give it another id.
      AtomicFile.write(out, stream -> Files.copy(mapFile, stream));
    } else {
      Mapping.writeDerived(map, report, out);
    }
    summaries.forEach(out()::println);
    out().printf(Locale.ROOT, "map: %s, %.1f MB%n", out, Files.size(out) / 1e6);
  }
}
