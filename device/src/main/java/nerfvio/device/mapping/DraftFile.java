package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.SiteMap;

/** Keeps a build's latest draft beside the map to come, under a name of its own. */
final class DraftFile implements MapBuilder.Drafts {
  private final Path file;
  private final UnaryOperator<SiteMap> withOldTiles;
  private final PrintWriter progress;
  private boolean isWritten;

  /** {@code withOldTiles} adds the map that the survey extends, if any. */
  DraftFile(Path map, UnaryOperator<SiteMap> withOldTiles, PrintWriter progress) {
    this.file = of(map);
    this.withOldTiles = withOldTiles;
    this.progress = progress;
  }

  static Path of(Path map) {
    return SiteSurvey.sibling(map, ".draft.nvmap");
  }

  @Override
  public void accept(SiteMap draft, int finished) {
    try {
      Mapping.write(withOldTiles.apply(draft), file);
      isWritten = true;
      progress.println(
          "Draft: %s can be used now; %d of its tiles are final".formatted(file, finished));
    } catch (UncheckedIOException | BadInputException fault) {
      progress.println("Warning: " + fault.getMessage() + "; the build goes on without a draft");
    }
    progress.flush();
  }

  /** Deletes the draft, if this build wrote one. */
  void delete() {
    if (isWritten) {
      file.toFile().delete();
    }
  }
}
