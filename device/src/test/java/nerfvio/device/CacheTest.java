package nerfvio.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import nerfvio.drivers.files.AtomicFile;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheTest {
  private static final String SOURCE = "estimator/src/main/java/graph/Optimiser.java";

  @TempDir Path checkout;
  @TempDir Path folder;
  private int builds;

  @BeforeEach
  void buildOnce() {
    write("pom.xml", "1");
    write("estimator/pom.xml", "1");
    write(SOURCE, "1");
    write("survey/frame.png", "1");
    map();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        SOURCE,
        "pom.xml",
        "estimator/pom.xml",
        "estimator/src/main/resources/weights.bin",
        "new-module/src/main/java/Plugin.java",
        "survey/frame.png"
      })
  void aChangeToAnySourceLibraryOrInputBuildsTheMapAgain(String file) {
    write(file, "2");
    assertThat(map()).hasContent("build 2");
  }

  @Test
  void aRenamedSourceBuildsTheMapAgain() throws IOException {
    Files.move(checkout.resolve(SOURCE), checkout.resolve(SOURCE).resolveSibling("Solver.java"));
    assertThat(map()).hasContent("build 2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "lab/target/classes/A.class", "lab/src/test/java/A.java"})
  void docsOtherTestsAndBuildOutputsKeepTheMap(String file) {
    write(file, "2");
    assertThat(map()).hasContent("build 1");
  }

  @Test
  void aMakerInAnotherClassGetsAFileOfItsOwn() {
    Consumer<Path> inTheJdk = ((Consumer<Path>) this::build).andThen(path -> {});
    assertThat(map(inTheJdk)).hasContent("build 2");
  }

  private Path map() {
    return map(this::build);
  }

  private Path map(Consumer<Path> maker) {
    return new Cache(checkout, folder).get("a.nvmap", maker, checkout.resolve("survey"));
  }

  private void build(Path file) {
    builds++;
    AtomicFile.writeText(file, "build " + builds);
  }

  private void write(String file, String text) {
    AtomicFile.writeText(checkout.resolve(file), text);
  }
}
