package nerfvio.device.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import nerfvio.device.settings.Settings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * The base of all commands. Each loads the settings first, so that a mistyped setting always fails.
 */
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
      run(Settings.load(configFile().or(this::defaultConfigFile), overrides));
    } finally {
      out().flush();
    }
    return exitStatus;
  }

  protected abstract void run(Settings settings) throws IOException, InterruptedException;

  /** Returns the settings file that is read when {@code --config} is not given. */
  protected Optional<Path> defaultConfigFile() {
    return Optional.empty();
  }

  /** Returns the file of {@code --config}. */
  protected final Optional<Path> configFile() {
    return Optional.ofNullable(configFile);
  }

  /** Returns the keys that {@code --set} names. */
  protected final Set<String> overriddenKeys() {
    return overrides.keySet();
  }

  /** Returns the writer for results. */
  protected final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  /** Returns the writer for progress and warnings. */
  protected final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  /** Makes the command end with exit status 1 without an exception. */
  protected final void markFailed() {
    exitStatus = ExitCode.SOFTWARE;
  }

  /** Returns the settings with a flag such as {@code --map} applied, if that flag is given. */
  protected static Settings withFlag(Settings settings, String key, @Nullable Object flag) {
    return flag == null ? settings : settings.with(Map.of(key, flag.toString()));
  }
}
