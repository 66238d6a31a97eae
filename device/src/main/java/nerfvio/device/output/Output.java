package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import nerfvio.device.pipeline.Subscriber;

/** A destination of a run's results. An output knows the events, and no other output. */
public interface Output extends Subscriber, AutoCloseable {
  /** Adds this output's fields to a status message. Any thread may call it; it must not wait. */
  default void describe(ObjectNode status) {}

  @Override
  default void close() {}
}
