package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.threads.ThreadWatch;

/** A destination of a run's results. An output knows the events, and no other output. */
public interface Output extends Subscriber, AutoCloseable {
  /** Adds this output's fields to a status message. Any thread may call it; it must not wait. */
  default void describe(ObjectNode status) {}

  /** Returns the threads without which it cannot work. Any thread may call it. */
  default List<ThreadWatch> watches() {
    return List.of();
  }

  @Override
  default void close() {}
}
