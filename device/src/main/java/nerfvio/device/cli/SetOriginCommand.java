package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Objects;
import nerfvio.device.mapping.Origin;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Se3;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "set-origin",
    description = "Moves a map's frame, so that one pose in it gets the coordinates that you give.",
    sortOptions = false,
    footer =
        "%nExample: the dock, now at 2.1,-0.4,-1.3 and facing along y, becomes the origin%n  nerfvio set-origin --map site.nvmap --from 2.1,-0.4,-1.3,0,0,0.7071,0.7071")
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

  @Option(names = "--keep-level", description = "Turns the map only about z.")
  private boolean keepsLevel;

  @Option(names = "--out", paramLabel = "MAP", description = "Default: replaces the map.")
  private @Nullable Path out;

  @Override
  protected void run(Settings settings) {
    require(
        from != null || to != null,
        "give the pose with --from, its new coordinates with --to, or both");
    Origin origin =
        new Origin(
            Objects.requireNonNullElse(from, Se3.IDENTITY),
            Objects.requireNonNullElse(to, Se3.IDENTITY),
            keepsLevel);
    Path target = Objects.requireNonNullElse(out, mapFile);
    origin.apply(mapFile, target);
    out().println(target + ": the old origin is now at " + PoseText.format(origin.newFromOld()));
  }
}
