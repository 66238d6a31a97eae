package nerfvio.kernels.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.kernels.cuda.driver.GpuException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BuildCacheTest {
  @TempDir Path folder;
  private byte builds;

  @Test
  void anotherRecipeOrSourceIsAnotherBuild() {
    assertThat(load("10.3", 1)).isEqualTo(1);
    assertThat(load("10.6", 1)).isEqualTo(2);
    assertThat(load("10.3", 2)).isEqualTo(3);
    assertThat(load("10.3", 1)).isEqualTo(1);
  }

  @Test
  void anEmptyFileIsBuiltAgain() throws IOException {
    load("10.3", 1);
    Files.write(folder.toFile().listFiles()[0].toPath(), new byte[0]);
    assertThat(load("10.3", 1)).isEqualTo(2);
  }

  @Test
  void evictsOldBuildsButNoForeignFile() throws IOException {
    Path foreign = Files.createFile(folder.resolve("notes.txt"));
    for (int source = 0; source < BuildCache.MAX_FILES + 5; source++) {
      load("10.3", source);
    }
    assertThat(folder.toFile().list()).hasSize(BuildCache.MAX_FILES + 1);
    assertThat(foreign).exists();
  }

  @Test
  void aFolderThatCannotBeWrittenIsNamed() throws IOException {
    folder = Files.createFile(folder.resolve("file"));
    assertThatThrownBy(() -> load("10.3", 1))
        .isInstanceOf(GpuException.class)
        .hasMessageContaining(folder + " cannot be written");
  }

  private int load(String recipe, int source) {
    return new BuildCache(folder)
        .load(recipe, new byte[] {(byte) source}, () -> new byte[] {++builds}, built -> built[0]);
  }
}
