package nerfvio.drivers.bag;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A topic of a bag.
 *
 * @param type the message type as ROS 1 writes it, such as sensor_msgs/Image
 * @param encoding {@code ros1}, {@code cdr}, or whatever else the file states
 */
public record Topic(String name, String type, String encoding, long count) {
  public Topic {
    type = type.replace("/msg/", "/");
  }

  /** The type as the bag's own version of ROS writes it. */
  public String statedType() {
    return encoding.equals("cdr") && type.matches("\\w+/\\w+") ? type.replace("/", "/msg/") : type;
  }

  /** One entry for each name, in order of names, with the counts added. */
  static List<Topic> merged(Stream<Topic> topics) {
    Map<String, Topic> byName = new TreeMap<>();
    topics.forEach(
        topic ->
            byName.merge(
                topic.name, topic, (first, next) -> first.withCount(first.count + next.count)));
    return List.copyOf(byName.values());
  }

  Topic withCount(long count) {
    return new Topic(name, type, encoding, count);
  }
}
