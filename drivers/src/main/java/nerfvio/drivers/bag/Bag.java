package nerfvio.drivers.bag;

import java.util.List;
import java.util.Map;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;

/** A file of messages on topics. */
public interface Bag extends AutoCloseable {
  /** The most that a bag may declare of topics, and of their types. */
  int MAX_TOPICS = 20_000;

  /**
   * What a bag holds.
   *
   * @param firstNs when its first message was logged; meaningless if it has none
   * @param attachments the text of its attached YAML files, by name
   * @param damage what is wrong with it, for users
   */
  record Contents(
      String format,
      List<Topic> topics,
      long firstNs,
      long lastNs,
      Map<String, String> attachments,
      List<String> damage) {
    public long messageCount() {
      return topics.stream().mapToLong(Topic::count).sum();
    }
  }

  Contents contents();

  /** One topic's messages, in the order in which they were logged. */
  Cursor<Message> messages(String topic, SkipCounter skips);

  @Override
  void close();
}
