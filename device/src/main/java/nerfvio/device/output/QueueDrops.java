package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** The status field {@code queue_drops}, to which the owner of each queue adds its count. */
public final class QueueDrops {
  private QueueDrops() {}

  public static void put(ObjectNode status, String queue, long dropped) {
    status.withObjectProperty("queue_drops").put(queue, dropped);
  }
}
