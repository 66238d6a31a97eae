package nerfvio.drivers.mqtt;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.Consumer;

/**
 * One thing that a robot or an operator may ask of the box. Commands run one at a time, on a thread
 * of their own, and may take long.
 *
 * @param isQuery whether it changes nothing, so that a repeat is simply answered again
 */
public record Command(String name, boolean isQuery, Action action) {
  /** Returning answers {@code ok}; an exception's message becomes the reply's {@code error}. */
  @FunctionalInterface
  public interface Action {
    void carryOut(CommandRequest request, ObjectNode reply);
  }

  /** A command that changes something, and whose reply has no fields of its own. */
  public static Command plain(String name, Consumer<CommandRequest> action) {
    return answering(name, (request, reply) -> action.accept(request));
  }

  /** A command that changes something, and adds fields to its reply. */
  public static Command answering(String name, Action action) {
    return new Command(name, false, action);
  }

  public static Command query(String name, Action action) {
    return new Command(name, true, action);
  }
}
