package nerfvio.drivers;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.opentest4j.TestAbortedException;

/** A missing prerequisite skips a test, or fails it when {@code CI=true}. */
class ProcessesTest {
  private static final Class<?> MISSING =
      "true".equals(System.getenv("CI")) ? AssertionError.class : TestAbortedException.class;

  @TempDir Path folder;

  @Test
  void everyImportOfAPythonScriptIsAPrerequisite() throws IOException {
    Prerequisites.tool("/usr/bin/python3");
    Path script =
        Files.writeString(
            folder.resolve("a.py"),
            "import sys\nfrom os import (\n  path,\n)\nfrom absent_msgs.msg import Odometry\n");
    assertThatThrownBy(() -> Processes.python("install-formats", script))
        .isInstanceOf(MISSING)
        .hasMessageContainingAll(".ci/install-formats", "No module named 'absent_msgs'");
  }

  @Test
  void everyModuleOfANodeScriptIsAPrerequisite() throws IOException {
    Processes.node(Files.writeString(folder.resolve("a.cjs"), "require(\"node:fs\");"));
    Path script = Files.writeString(folder.resolve("b.cjs"), "const b = require(\"absent\");");
    assertThatThrownBy(() -> Processes.node(script))
        .isInstanceOf(MISSING)
        .hasMessageContaining("Cannot find module 'absent'");
  }

  @Test
  void aRecordingThatIsNotThereIsAMissingPrerequisite() {
    assertThatThrownBy(() -> Prerequisites.realData("absent")).isInstanceOf(MISSING);
  }

  @Test
  void waitingDoesNotTurnASkipIntoAFailure() {
    assertThatThrownBy(() -> Processes.eventually(() -> Prerequisites.tool("absent") != null))
        .isInstanceOf(MISSING);
  }
}
