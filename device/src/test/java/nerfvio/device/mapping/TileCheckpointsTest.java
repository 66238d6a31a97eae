package nerfvio.device.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.Released;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TileCheckpointsTest {
  private static final Path ROOM = Released.file("room.nvmap");

  @TempDir Path folder;
  private final StringWriter progress = new StringWriter();
  private int builds;

  @Test
  void aTileIsBuiltOnceAndOutlivesItsFolder() {
    get("a");
    Tile tile = get("a");
    assertThat(builds).isEqualTo(1);
    get("b");
    assertThat(builds).isEqualTo(2);

    checkpoints().delete();
    assertThat(folder).isEmptyDirectory();
    Mapping.write(new SiteMap(List.of(tile)), folder.resolve("site.nvmap"));
    assertThat(folder.resolve("site.nvmap")).hasSameBinaryContentAs(ROOM);
  }

  @Test
  void aDamagedTileIsBuiltAgainAndOtherFilesAreKept() throws IOException {
    get("a");
    Files.writeString(folder.resolve("tiles/a.tile"), "cut");
    Path notes = Files.writeString(folder.resolve("tiles/notes.txt"), "mine");
    get("a");
    checkpoints().delete();

    assertThat(builds).isEqualTo(2);
    assertThat(progress.toString()).contains("a.tile", "built again");
    assertThat(folder.resolve("tiles").toFile().listFiles()).containsExactly(notes.toFile());
  }

  @Test
  void aTileThatCannotBeKeptStaysInMemory() throws IOException {
    Files.writeString(folder.resolve("tiles"), "in the way");

    assertThat(get("a").summary().viewpoints()).hasSize(34);
    assertThat(progress.toString()).contains("would lose that tile");
  }

  private Tile get(String key) {
    return checkpoints()
        .get(
            key,
            () -> {
              builds++;
              return MapFile.read(ROOM).tiles().get(0);
            });
  }

  private TileCheckpoints checkpoints() {
    return new TileCheckpoints(folder.resolve("tiles"), new PrintWriter(progress));
  }
}
