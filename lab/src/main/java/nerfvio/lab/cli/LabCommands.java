package nerfvio.lab.cli;

import java.util.List;
import nerfvio.device.plugin.CommandProvider;

/** Adds the laboratory's commands to the command line. */
public final class LabCommands implements CommandProvider {
  @Override
  public List<Entry> commands() {
    return List.of(
        new Entry(DemoCommand.class, "run"),
        new Entry(EvalCommand.class, "info"),
        new Entry(SimulateCommand.class, "info"),
        new Entry(PretrainCommand.class, "info"),
        new Entry(BenchCommand.class, null));
  }
}
