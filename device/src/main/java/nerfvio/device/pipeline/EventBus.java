package nerfvio.device.pipeline;

import java.util.List;

/**
 * A run's one stream of events. Publishers take the bus as a constructor argument. The subscribers
 * are connected afterwards and only once, because some of them also publish or depend on a
 * publisher. Any thread may publish.
 */
public final class EventBus {
  private volatile Subscriber[] subscribers = {};

  /** Sets the subscribers, in the order in which they get each event. Earlier events are lost. */
  public synchronized void connect(List<? extends Subscriber> inOrder) {
    if (subscribers.length > 0) {
      throw new IllegalStateException("the subscribers are connected already");
    }
    subscribers = inOrder.toArray(Subscriber[]::new);
  }

  /** Returns once every subscriber has had the event. A subscriber's exception is passed on. */
  public void publish(RunEvent event) {
    for (Subscriber subscriber : subscribers) {
      subscriber.onEvent(event);
    }
  }
}
