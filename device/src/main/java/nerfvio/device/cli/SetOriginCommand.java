package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.export.MapScan;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.mapping.Origin;
import nerfvio.device.origin.FrameChange;
import nerfvio.device.origin.FrameEditor;
import nerfvio.device.origin.TableFit;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.ControlPointTable;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.geometry.Se3;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "set-origin",
    description =
        "Moves a map's frame: to one pose's coordinates, to control points, or to its floor and walls.",
    sortOptions = false,
    footer =
        "%nExamples:%n  nerfvio set-origin --map site.nvmap --from 2.1,-0.4,-1.3,0,0,0.7071,0.7071%n  nerfvio set-origin --map site.nvmap --control-points points.csv%n  nerfvio set-origin --map site.nvmap --level")
final class SetOriginCommand extends Subcommand {

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The .nvmap file.")
  private Path mapFile;

  @Option(
      names = "--from",
      paramLabel = PoseConverter.LABEL,
      converter = PoseConverter.class,
      description = "The pose as the map has it now; default: its origin.")
  private @Nullable Se3 from;

  @Option(
      names = "--to",
      paramLabel = PoseConverter.LABEL,
      converter = PoseConverter.class,
      description = "What it is to be; default: the origin.")
  private @Nullable Se3 to;

  @Option(
      names = "--control-points",
      paramLabel = "FILE",
      description =
          "Fits the map to a table with the columns name, map_x, map_y, map_z, x, y, z. Three or more points also correct its scale and bend.")
  private @Nullable Path controlPoints;

  @Option(names = "--level", description = "Puts the floor at z = 0 and the axes along the walls.")
  private boolean levels;

  @Option(names = "--undo", description = "Takes back the last change of the origin.")
  private boolean undoes;

  @Option(names = "--dry-run", description = "Says what would change, and writes nothing.")
  private boolean isDryRun;

  @Option(names = "--keep-level", description = "Turns the map only about z.")
  private boolean keepsLevel;

  @Option(names = "--out", paramLabel = "MAP", description = "Default: replaces the map.")
  private @Nullable Path out;

  @Override
  protected void run(Settings settings) {
    require(
        Stream.of(from != null || to != null, controlPoints != null, levels, undoes)
                .filter(given -> given)
                .count()
            == 1,
        "give either a pose with --from and --to, or --control-points, --level or --undo");
    Path target = Objects.requireNonNullElse(out, mapFile);
    require(
        controlPoints == null || !Folders.isSameFile(controlPoints, target),
        target + ": it is the table; give the map another name");
    try (FrameEditor editor = new FrameEditor(mapFile, target)) {
      FrameChange change = prepare(editor);
      change.fit().ifPresent(fit -> TableFit.describe(fit).forEach(out()::println));
      change.notes().forEach(out()::println);
      if (!isDryRun) { // A copy needs no backup, but a fit does: the same table must not be applied
        // to it again.
        if (controlPoints != null || Folders.isSameFile(mapFile, target)) {
          editor.write(change, Optional.empty());
        } else {
          Mapping.write(change.after(), target);
        }
        editor.moveCompanions(change);
        editor.moveReport(change, MapScan::of);
      }
      out()
          .printf(
              "%s: the old origin %s at %s%n",
              target,
              isDryRun ? "would be" : "is now",
              PoseText.format(change.carry(Se3.IDENTITY)));
    }
  }

  private FrameChange prepare(FrameEditor editor) {
    if (controlPoints != null) {
      return editor.fit(ControlPointTable.read(controlPoints), keepsLevel);
    }
    if (levels) {
      return editor.level(keepsLevel);
    }
    return undoes
        ? editor.undo()
        : editor.declare(
            new Origin(
                Objects.requireNonNullElse(from, Se3.IDENTITY),
                Objects.requireNonNullElse(to, Se3.IDENTITY),
                keepsLevel));
  }
}
