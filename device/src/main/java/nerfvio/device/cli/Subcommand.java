package nerfvio.device.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import nerfvio.device.settings.Settings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What all commands share. Each loads the settings first, so that a typo never passes. */
public abstract class Subcommand implements Callable<Integer> {
  private static final int LAST = 100;

  @Spec private CommandSpec spec;

  @Option(names = "--config", paramLabel = "FILE", order = LAST, description = "Settings, as YAML.")
  private @Nullable Path configFile;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      order = LAST,
      description = "Overrides one setting.")
  private Map<String, String> overrides = new LinkedHashMap<>();

  private int exitStatus = ExitCode.OK;

  @Override
  public final Integer call() throws IOException, InterruptedException {
    try {
      run(Settings.load(Optional.ofNullable(configFile).or(this::defaultConfigFile), overrides));
    } finally {
      out().flush();
    }
    return exitStatus;
  }

  protected abstract void run(Settings settings) throws IOException, InterruptedException;

  /** What is read without {@code --config}. */
  protected Optional<Path> defaultConfigFile() {
    return Optional.empty();
  }

  /** For results. */
  protected final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  /** For progress. */
  protected final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  /** Ends with exit status 1, though nothing is thrown. */
  protected final void markFailed() {
    exitStatus = ExitCode.SOFTWARE;
  }

  /** A flag such as {@code --map} outranks its setting, if it is given. */
  protected static Settings withFlag(Settings settings, String key, @Nullable Object flag) {
    return flag == null ? settings : settings.with(Map.of(key, flag.toString()));
  }
}
