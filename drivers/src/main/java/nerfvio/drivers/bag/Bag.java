package nerfvio.drivers.bag;

import java.util.List;
import java.util.Map;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;

/** A file of messages on topics. */
public interface Bag extends AutoCloseable {
  /** The limit on the number of topics in a bag, and on the number of message types. */
  int MAX_TOPICS = 20_000;

  /**
   * What a bag holds.
   *
   * @param firstNs the log time of the first message; meaningless if there are no messages
   * @param attachments the text of the attached YAML files, by name
   * @param damage a message for the user about each damaged part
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
