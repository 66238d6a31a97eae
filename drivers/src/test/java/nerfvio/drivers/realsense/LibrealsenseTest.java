package nerfvio.drivers.realsense;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LibrealsenseTest {
  private static final long SECOND_NS = 1_000_000_000;

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "2.54.2, rs_backend_linux, 5.15.1, true",
    "2.54.2, rs_backend_linux, 5.16.0.1, false",
    "2.55.1, rs_backend_linux, 5.15.1, false",
    "2.55.1, rs_backend_linux, 5.16.0.1, false",
    "2.55.1, v4l_backend, 5.16.0.1, true",
    "2.56.1, rs_backend_linux, 5.16.0.1, true"
  })
  void refusesABuildThatMishandlesTheImu(
      String version, String backEnd, String firmware, boolean isFit) throws IOException {
    Path file = Files.writeString(folder.resolve("library.so"), "\0" + backEnd + "\0");
    Throwable refusal =
        catchThrowable(() -> new Librealsense(version, Optional.of(file)).requireFitFor(firmware));
    if (isFit) {
      assertThat(refusal).isNull();
    } else {
      assertThat(refusal).hasMessageContainingAll(version, "2.56.4 or newer");
    }
  }

  @Test
  void aLibraryThatIsBuiltAgainIsNewOnceItIsWhole() throws IOException {
    Path file = Files.writeString(folder.resolve("library.so"), "the kernel's");
    LibraryWatch watch = new LibraryWatch(Optional.of(file));
    assertThat(watch.newlyInstalled(10 * SECOND_NS)).isEmpty();
    Files.delete(file);
    assertThat(watch.newlyInstalled(20 * SECOND_NS)).isEmpty();
    Files.writeString(file, "RS");
    assertThat(watch.newlyInstalled(30 * SECOND_NS)).isEmpty();
    Files.writeString(file, "RSUSB");
    assertThat(watch.newlyInstalled(40 * SECOND_NS)).isEmpty();
    assertThat(watch.newlyInstalled(41 * SECOND_NS)).isEmpty();
    assertThat(watch.newlyInstalled(43 * SECOND_NS)).contains(file);
  }
}
