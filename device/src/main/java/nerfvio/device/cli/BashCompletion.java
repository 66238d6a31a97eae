package nerfvio.device.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.AutoComplete;

/** Writes the Debian package's completion script. Picocli's own program would miss the plug-ins. */
public final class BashCompletion {
  private BashCompletion() {}

  /** The only argument is the file to write. */
  public static void main(String[] arguments) throws IOException {
    Files.writeString(Path.of(arguments[0]), AutoComplete.bash("nerfvio", Cli.commandLine()));
  }
}
