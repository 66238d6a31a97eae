package nerfvio.drivers.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.drivers.Processes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UnfinishedFilesTest {
  @TempDir Path folder;

  @Test
  void aKilledWritersFileIsDeletedAndALivingOnesIsNot() throws IOException {
    Path maps = folder.resolve("maps");
    Process writer = Processes.java(Writer.class, maps.resolve("theirs")).start();
    try (AtomicFile own = AtomicFile.open(folder.resolve("own"))) {
      assertThat(writer.inputReader(UTF_8).readLine()).isEqualTo("open");
      UnfinishedFiles.deleteIn(folder, 1);
      assertThat(maps.toFile().list()).hasSize(1);

      writer.destroyForcibly().onExit().join();
      AtomicFile.writeText(maps.resolve("next"), "");
      assertThat(maps.toFile().list()).containsExactly("next");
      own.commit();
    } finally {
      writer.destroyForcibly();
    }
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("maps", "own");
  }

  static final class Writer {
    public static void main(String[] arguments) throws InterruptedException {
      try (AtomicFile file = AtomicFile.open(Path.of(arguments[0]))) {
        file.append("half");
        System.out.println("open");
        Thread.sleep(Processes.PATIENCE.toMillis());
      }
    }
  }
}
