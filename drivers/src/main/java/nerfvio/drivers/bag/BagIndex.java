package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.drivers.files.Limits;

/** Collects a file's topics and chunks, from its index or from a scan of its records. */
final class BagIndex implements RecordLayout.Visitor {
  private static final int MAX_ATTACHMENTS = 16;

  private final Map<Long, String> types = new HashMap<>();
  private final Map<Long, Topic> channels = new TreeMap<>();
  private final Map<Long, Long> counts = new HashMap<>();
  private final List<Chunk> chunks = new ArrayList<>();
  private final Map<String, String> attachments = new LinkedHashMap<>();
  private final List<String> damage = new ArrayList<>();
  private long firstNs = Long.MAX_VALUE;
  private long lastNs = Long.MIN_VALUE;

  @Override
  public void type(long id, String name) {
    requireRoomIn(types);
    types.put(id, name);
  }

  @Override
  public void channel(long id, String topic, long typeId, String encoding) {
    requireRoomIn(channels);
    channels.put(id, new Topic(topic, types.getOrDefault(typeId, "untyped"), encoding, 0));
  }

  @Override
  public void attachment(String name, Bytes data) {
    if (name.endsWith(".yaml")
        && data.remaining() <= Limits.YAML_CHARS
        && attachments.size() < MAX_ATTACHMENTS) {
      attachments.put(name, new String(data.toArray(), UTF_8));
    }
  }

  @Override
  public void message(long channel, long loggedNs, Bytes data) {
    count(channel, 1);
    extendTimeRange(loggedNs, loggedNs);
  }

  void count(long channel, long messages) {
    requireRoomIn(counts);
    counts.merge(channel, messages, Long::sum);
  }

  void extendTimeRange(long fromNs, long toNs) {
    firstNs = Math.min(firstNs, fromNs);
    lastNs = Math.max(lastNs, toNs);
  }

  void add(Chunk chunk) {
    chunks.add(chunk);
  }

  void noteDamage(String what) {
    damage.add(what);
  }

  boolean knowsEveryChannel() {
    return channels.keySet().containsAll(counts.keySet());
  }

  /** The chunks, by the time of their first message. */
  List<Chunk> chunks() {
    return chunks.stream()
        .sorted(Comparator.comparingLong(Chunk::firstNs).thenComparingLong(Chunk::position))
        .toList();
  }

  Set<Long> channelsOf(String topic) {
    return channels.entrySet().stream()
        .filter(channel -> channel.getValue().name().equals(topic))
        .map(Map.Entry::getKey)
        .collect(Collectors.toSet());
  }

  Bag.Contents contents(String format) {
    Stream<Topic> topics =
        channels.entrySet().stream()
            .map(
                channel -> channel.getValue().withCount(counts.getOrDefault(channel.getKey(), 0L)));
    return new Bag.Contents(format, Topic.merged(topics), firstNs, lastNs, attachments, damage);
  }

  private static void requireRoomIn(Map<Long, ?> table) {
    require(table.size() < Bag.MAX_TOPICS, "it is over the limit of " + Bag.MAX_TOPICS + " topics");
  }
}
