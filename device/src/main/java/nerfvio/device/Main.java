package nerfvio.device;

import nerfvio.device.cli.Cli;
import nerfvio.device.incident.RecentMessages;

/** The process's entry point. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    RecentMessages.listen();
    System.exit(Cli.commandLine().execute(arguments));
  }
}
