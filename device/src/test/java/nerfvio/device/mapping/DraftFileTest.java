package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import nerfvio.device.Released;
import nerfvio.models.map.MapFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DraftFileTest {
  private static final Path ROOM = Released.file("room.nvmap");

  @TempDir Path folder;
  private final StringWriter progress = new StringWriter();

  @Test
  void aDraftIsAnnouncedBesideTheMapAndThenDeleted() throws IOException {
    Path map = Files.writeString(folder.resolve("site.nvmap"), "in use");
    DraftFile draft = draftOf(map);

    draft.accept(MapFile.read(ROOM), 0);
    assertThat(folder.resolve("site.draft.nvmap")).hasSameBinaryContentAs(ROOM);
    assertThat(progress.toString()).startsWith("Draft: " + folder.resolve("site.draft.nvmap"));

    draft.delete();
    assertThat(folder.toFile().listFiles()).containsExactly(map.toFile());
    assertThat(map).hasContent("in use");
  }

  @Test
  void aDraftThatCannotBeWrittenOnlyWarnsAndDeletesNothing() throws IOException {
    Path inTheWay = Files.createDirectory(folder.resolve("site.draft.nvmap"));
    DraftFile draft = draftOf(folder.resolve("site.nvmap"));

    draft.accept(MapFile.read(ROOM), 0);
    draft.delete();

    assertThat(progress.toString()).startsWith("Warning: ").doesNotContain("Draft:");
    assertThat(inTheWay).isDirectory();
  }

  private DraftFile draftOf(Path map) {
    return new DraftFile(map, UnaryOperator.identity(), new PrintWriter(progress));
  }
}
