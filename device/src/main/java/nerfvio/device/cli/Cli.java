package nerfvio.device.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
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
    version = "nerfvio 1.0.0",
    footer = "%nExamples:%n  nerfvio demo%n  nerfvio run --help",
    scope = ScopeType.INHERIT,
    subcommands = {
      DemoCommand.class,
      RunCommand.class,
      RecordCommand.class,
      CalibrateCommand.class,
      MapCommand.class,
      ServeCommand.class,
      AdaptCommand.class,
      LocateCommand.class,
      RenderCommand.class,
      SetOriginCommand.class,
      ExportCommand.class,
      EvalCommand.class,
      SimulateCommand.class,
      PretrainCommand.class,
      InfoCommand.class,
      DoctorCommand.class,
      BenchCommand.class
    })
public final class Cli {
  private Cli() {}

  public static CommandLine commandLine() {
    return new CommandLine(new Cli())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(Cli::reportBadUsage)
        .setExecutionExceptionHandler(Cli::reportFailure);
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
