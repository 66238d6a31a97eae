package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.cli.Subcommand;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.settings.Settings;
import nerfvio.lab.gpukit.GpuKit;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "gpu-kit",
    description =
        "Writes a folder that checks and times the CUDA kernels on any NVIDIA machine with nvcc.",
    footer = "%nExample:%n  nerfvio bench gpu-kit --map site.nvmap --out kit")
final class BenchGpuKitCommand extends Subcommand {
  private static final double SURVEY_S = 6;
  private static final int SURVEY_VIEWS = 20;

  @Option(names = "--out", paramLabel = "DIR", description = "Where to write; default: gpu-kit.")
  private Path folder = Path.of("gpu-kit");

  @Option(
      names = "--map",
      paramLabel = "MAP",
      description = "The map; default: one of a simulated room, which takes a minute to build.")
  private @Nullable Path mapFile;

  @Option(names = "--tile", paramLabel = "N", description = "The map's tile; default: 1.")
  private int tile = 1;

  @Override
  protected void run(Settings settings) throws IOException {
    GpuKit.requireFree(folder);
    require(mapFile != null || tile == 1, "--tile needs --map");
    List<Tile> tiles = (mapFile == null ? simulatedMap() : MapFile.read(mapFile)).tiles();
    require(tile >= 1 && tile <= tiles.size(), "--tile must be 1 to " + tiles.size());
    int bytes = new GpuKit(tiles.get(tile - 1)).write(folder);
    out()
        .println(
            "Wrote "
                + folder
                + " ("
                + (bytes / 1_000_000 + 1)
                + " MB). Copy it to a machine with an NVIDIA GPU and nvcc, and there: bash run");
  }

  private SiteMap simulatedMap() {
    Simulation survey = new Simulation(Scenario.of(Trip.SURVEY, SURVEY_S).withMovingStart());
    return Mapping.build(
        survey.surveyViews(SURVEY_VIEWS),
        Optional.empty(),
        MapBuilder.Checkpoints.NONE,
        MapBuilder.Drafts.NONE,
        err());
  }
}
