package nerfvio.device.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import nerfvio.device.plugin.CommandProvider;
import nerfvio.device.plugin.Plugins;
import nerfvio.drivers.Release;
import nerfvio.estimator.BadInputException;
import nerfvio.kernels.cuda.driver.GpuException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The list of commands, and the one place where a failure becomes a message and an exit status. */
@Command(
    name = "nerfvio",
    description = "Localizes a camera and an IMU in a NeRF map.",
    mixinStandardHelpOptions = true,
    versionProvider = Cli.Version.class,
    footer = "%nExamples:%n  nerfvio demo%n  nerfvio run --help",
    scope = ScopeType.INHERIT)
public final class Cli {
  private static final List<Class<?>> FIRMWARE_COMMANDS =
      List.of(
          RunCommand.class,
          RecordCommand.class,
          CalibrateCommand.class,
          TagsCommand.class,
          MapCommand.class,
          UpdateCommand.class,
          ServeCommand.class,
          LocateCommand.class,
          RenderCommand.class,
          SetOriginCommand.class,
          ExportCommand.class,
          InfoCommand.class,
          DoctorCommand.class);

  private Cli() {}

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"nerfvio " + Release.VERSION};
    }
  }

  public static CommandLine commandLine() {
    CommandLine root = new CommandLine(new Cli());
    commands().forEach(root::addSubcommand);
    // These settings reach only the commands that have been added already.
    return root.setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(Cli::reportBadUsage)
        .setExecutionExceptionHandler(Cli::reportFailure);
  }

  /** Returns the firmware's commands and the plug-ins', in the order of the help. */
  private static List<Class<?>> commands() {
    List<Class<?>> commands = new ArrayList<>(FIRMWARE_COMMANDS);
    for (CommandProvider provider : Plugins.load(CommandProvider.class)) {
      for (CommandProvider.Entry entry : provider.commands()) {
        int place = 0;
        while (place < commands.size() && !nameOf(commands.get(place)).equals(entry.before())) {
          place++;
        }
        commands.add(place, entry.type());
      }
    }
    return commands;
  }

  private static String nameOf(Class<?> command) {
    return command.getAnnotation(Command.class).name();
  }

  private static int reportBadUsage(ParameterException error, String[] arguments) {
    CommandLine command = error.getCommandLine();
    String advice = "see '" + command.getCommandSpec().qualifiedName() + " --help'";
    if (error instanceof UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      advice = "did you mean '" + unknown.getSuggestions().get(0) + "'?";
    }
    command.getErr().println("nerfvio: " + error.getMessage() + "; " + advice);
    return ExitCode.USAGE;
  }

  private static int reportFailure(Exception error, CommandLine command, ParseResult parsed)
      throws Exception {
    if (error instanceof BadInputException) {
      command.getErr().println("nerfvio: " + error.getMessage());
      return ExitCode.USAGE;
    }
    if (error instanceof IOException
        || error instanceof UncheckedIOException
        || error instanceof GpuException) {
      command.getErr().println("nerfvio: " + error.getMessage());
      return ExitCode.SOFTWARE;
    }
    // Anything else is a bug, and its stack trace belongs in the report.
    throw error;
  }
}
