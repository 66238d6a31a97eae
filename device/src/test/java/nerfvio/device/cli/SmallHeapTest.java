package nerfvio.device.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.Invocation;
import nerfvio.device.Main;
import nerfvio.drivers.Processes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Text that takes many times its size in memory meets a limit before it fills 512 MB. */
@Tag("slow")
class SmallHeapTest {
  @TempDir Path folder;

  @Test
  void aTableOfEndlessRows() throws IOException {
    info(("1 ".repeat(500_000) + "\n").repeat(50)).assertBadInput("line 1", "limit");
  }

  @Test
  void jsonOfEndlessObjects() throws IOException {
    info("{\"frames\":[" + "{\"a\":\"b\"},".repeat(3_000_000) + "{}]}").assertBadInput("limit");
  }

  @Test
  void yamlNestedWithoutEnd() throws IOException {
    info("cam0: " + "[".repeat(100_000)).assertBadInput("nested");
  }

  private Invocation info(String content) throws IOException {
    ProcessBuilder command =
        Processes.java(Main.class, "info", Files.writeString(folder.resolve("file"), content));
    command.command().addAll(1, List.of("-Xmx512m", "--add-modules=jdk.incubator.vector"));
    Process process = command.redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Invocation(
        process.onExit().join().exitValue(), "", output.replaceFirst("WARNING: .*\n", ""));
  }
}
