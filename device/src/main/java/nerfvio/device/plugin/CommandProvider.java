package nerfvio.device.plugin;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The service by which a module above the firmware adds commands to the command line. */
public interface CommandProvider {
  /** Commands that ask for the same place are listed in this order. */
  List<Entry> commands();

  /**
   * A command, and its place in the help's list.
   *
   * @param type a class with picocli's {@code Command} annotation
   * @param before the name of the firmware's command that follows this one, or null for the end
   */
  record Entry(Class<?> type, @Nullable String before) {}
}
