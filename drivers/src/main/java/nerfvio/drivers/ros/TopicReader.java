package nerfvio.drivers.ros;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.drivers.bag.Bag;
import nerfvio.drivers.bag.FieldLogFormat;
import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.estimator.BadInputException;

/** Decodes a bag's topics, and names the file and the topic in every fault. */
final class TopicReader {
  private final Bag bag;
  private final String file;
  private final List<Topic> topics;

  TopicReader(Bag bag, String file) {
    this.bag = bag;
    this.file = file;
    this.topics =
        bag.contents().topics().stream()
            .filter(topic -> topic.count() > 0 && MessageReader.canRead(topic))
            .toList();
  }

  boolean isFieldLog() {
    return bag.contents().attachments().containsKey(FieldLogFormat.ATTACHMENT);
  }

  /** The topics of these types that have messages. */
  List<Topic> ofType(String... types) {
    return topics.stream().filter(topic -> List.of(types).contains(topic.type())).toList();
  }

  <T> Cursor<T> read(Topic topic, Function<Message, T> decode, SkipCounter skips, String cause) {
    return bag.messages(topic.name(), skips)
        .parsed(
            message -> {
              try {
                return decode.apply(message);
              } catch (BadInputException fault) {
                throw fault.at(place(topic));
              }
            },
            skips,
            cause);
  }

  /** The first messages that can be decoded. */
  <T> List<T> first(int count, Topic topic, Function<MessageReader, T> decode) {
    return read(
            topic,
            message -> decode.apply(new MessageReader(topic, message)),
            SkipCounter.silent(),
            "bad_message")
        .take(count);
  }

  <T> Optional<T> first(Topic topic, Function<MessageReader, T> decode) {
    return first(1, topic, decode).stream().findFirst();
  }

  String place(Topic topic) {
    return file + ": " + topic.name();
  }

  BadInputException fault(String cause) {
    return new BadInputException(file + ": " + cause);
  }
}
