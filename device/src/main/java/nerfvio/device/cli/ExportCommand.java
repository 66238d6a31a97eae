package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import nerfvio.device.export.HeightBand;
import nerfvio.device.export.MapScan;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.export.PointCloud;
import nerfvio.device.export.RosMap;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.models.map.MapFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "export",
    description = "Writes a map as a point cloud, or as an occupancy grid for a planner.",
    sortOptions = false,
    footer = "%nExample:%n  nerfvio export --map site.nvmap --ply site.ply --grid site.yaml")
final class ExportCommand extends Subcommand {
  private static final int RAYS_ACROSS = 200;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The .nvmap file.")
  private Path mapFile;

  @Option(names = "--ply", paramLabel = "FILE", description = "The surface, as coloured points.")
  private @Nullable Path ply;

  @Option(names = "--spacing", paramLabel = "M", description = "Between the points; default: 0.02.")
  private double spacingM = 0.02;

  @Option(
      names = "--grid",
      paramLabel = "FILE",
      description = "The .yaml of a ROS map_server grid; its .pgm goes beside it.")
  private @Nullable Path yaml;

  @Option(names = "--resolution", paramLabel = "M", description = "A cell's side; default: 0.05.")
  private double cellM = 0.05;

  @Option(
      names = "--band",
      split = ",",
      paramLabel = "LOW,HIGH",
      hideParamSyntax = true,
      description =
          "The z between which a surface is an obstacle; default: 0.1 to 1.5 m above the floor.")
  private double @Nullable [] bandM;

  @Override
  protected void run(Settings settings) {
    require(
        ply != null || yaml != null, "say what to write: --ply FILE, --grid FILE.yaml, or both");
    require(spacingM >= 0.001 && spacingM <= 10, "--spacing must be 0.001 to 10 m");
    require(cellM >= 0.001 && cellM <= 10, "--resolution must be 0.001 to 10 m");
    require(bandM == null || bandM.length == 2, "--band takes two numbers: LOW,HIGH");
    Optional<HeightBand> band = Optional.ofNullable(bandM).map(z -> new HeightBand(z[0], z[1]));
    checkOutputs();
    MapScan scan = MapScan.of(MapFile.read(mapFile), RAYS_ACROSS);
    if (ply != null) {
      PointCloud cloud = new PointCloud(scan, spacingM);
      AtomicFile.write(ply, cloud::writePly);
      out().println(ply + ": " + cloud.size() + " points");
    }
    if (yaml != null) {
      writeGrid(scan, band.orElseGet(() -> aboveTheFloor(scan)), yaml);
    }
  }

  private void checkOutputs() {
    List<Path> outputs = new ArrayList<>();
    Optional.ofNullable(ply).ifPresent(outputs::add);
    Optional.ofNullable(yaml)
        .ifPresent(file -> outputs.addAll(List.of(file, RosMap.imageOf(file))));
    List<Path> taken = new ArrayList<>(List.of(mapFile));
    for (Path output : outputs) {
      for (Path other : taken) {
        require(
            !Folders.isSameFile(output, other),
            output + ": it is the map or another output; choose another name");
      }
      AtomicFile.open(output).close();
      taken.add(output);
    }
  }

  private HeightBand aboveTheFloor(MapScan scan) {
    return HeightBand.aboveTheFloor(scan)
        .orElseThrow(
            () ->
                FileFaults.bad(
                    mapFile,
                    "it shows no level floor: give the heights with --band, or turn z up with set-origin"));
  }

  private void writeGrid(MapScan scan, HeightBand band, Path file) {
    OccupancyGrid grid = new OccupancyGrid(scan, band, cellM);
    RosMap.write(grid, file);
    out()
        .printf(
            Locale.ROOT,
            "%s: %d x %d cells, obstacles from z = %.2f to %.2f m%n",
            file,
            grid.columns(),
            grid.rows(),
            band.lowM(),
            band.highM());
  }
}
