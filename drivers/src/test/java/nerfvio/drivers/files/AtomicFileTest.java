package nerfvio.drivers.files;

import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import nerfvio.drivers.Processes;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AtomicFileTest {
  @TempDir Path folder;
  private Path target;

  @BeforeEach
  void writeOldFile() {
    target = folder.resolve("room.nvmap");
    AtomicFile.writeText(target, "old");
  }

  @Test
  void theTargetChangesOnlyAtTheCommit() {
    try (AtomicFile file = AtomicFile.open(target)) {
      file.append("n".repeat(100_000));
      assertThat(target).hasContent("old");
      file.commit();
    }
    assertOnlyFileHolds("n".repeat(100_000));
  }

  @Test
  void aFailedWriteLeavesOnlyTheOldFile() {
    assertThatThrownBy(
            () ->
                AtomicFile.write(
                    target,
                    out -> {
                      out.write(new byte[100_000]);
                      throw new IOException("No space left on device");
                    }))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessage(target + ": cannot be written: No space left on device");
    assertOnlyFileHolds("old");
  }

  @Test
  void aBodyMayCloseItsStream() {
    AtomicFile.write(
        target,
        out -> {
          out.write('a');
          out.close();
        });
    assertOnlyFileHolds("a");
  }

  @Test
  void writesThroughASymbolicLink() throws IOException {
    Path link = Files.createSymbolicLink(folder.resolve("link"), target);
    AtomicFile.writeText(link, "new");
    Files.delete(link);
    assertOnlyFileHolds("new");
  }

  @Test
  void refusesAPlaceThatCannotBeAFile() {
    assertRefused(() -> AtomicFile.writeText(folder, ""), folder.toString(), "folder");
    assertRefused(
        () -> AtomicFile.writeText(target.resolve("inner"), ""), "inner", "cannot be written");
  }

  @Test
  void aSignalDiscardsAllButWhatAShutdownHookCommits() throws IOException {
    Process writer = Processes.java(Interrupted.class, folder).start();
    assertThat(writer.getInputStream().read()).isEqualTo('!');
    writer.toHandle().destroy();
    writer.onExit().join();
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("room.nvmap", "kept", "late");
    assertThat(target).hasContent("old");
  }

  @Test
  void aMoveReplacesTheTarget() throws IOException {
    AtomicFile.move(Files.writeString(folder.resolve("built"), "new"), target);
    assertOnlyFileHolds("new");
  }

  @Test
  void aMoveFromAnotherFileSystemKeepsTheTargetUntilItsCopyIsWhole(@TempDir Path elsewhere)
      throws IOException {
    try (FileSystem other =
        FileSystems.newFileSystem(elsewhere.resolve("disk.zip"), Map.of("create", true))) {
      Path built = other.getPath("built");
      assertThatThrownBy(() -> AtomicFile.move(built, target))
          .isInstanceOf(UncheckedIOException.class);
      assertOnlyFileHolds("old");
      AtomicFile.move(Files.writeString(built, "new"), target);
      assertOnlyFileHolds("new");
      assertThat(Files.exists(built)).isFalse();
    }
  }

  private void assertOnlyFileHolds(String content) {
    assertThat(folder.toFile().list()).containsExactly("room.nvmap");
    assertThat(target).hasContent(content);
  }

  static final class Interrupted {
    private Interrupted() {}

    public static void main(String[] arguments) throws InterruptedException {
      AtomicFile.open(Path.of(arguments[0], "room.nvmap")).append("new");
      AtomicFile kept = AtomicFile.open(Path.of(arguments[0], "kept")).keepDuringShutdown();
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () -> {
                    AtomicFile.writeText(Path.of(arguments[0], "late"), "");
                    kept.commit();
                  }));
      System.out.println('!');
      Thread.sleep(Processes.PATIENCE.toMillis());
    }
  }
}
