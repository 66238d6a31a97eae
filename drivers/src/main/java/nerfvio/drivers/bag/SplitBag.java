package nerfvio.drivers.bag;

import java.util.Comparator;
import java.util.List;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import org.jspecify.annotations.Nullable;

/** A recording that was split into several files, which follow each other in time. */
final class SplitBag implements Bag {
  private final List<Bag> parts;

  SplitBag(List<Bag> parts) {
    this.parts =
        parts.stream().sorted(Comparator.comparingLong(part -> part.contents().firstNs())).toList();
  }

  /** The longest time for which no part has messages. */
  long longestGapNs() {
    long longestNs = 0;
    long coveredNs = parts.get(0).contents().lastNs();
    for (Bag part : parts) {
      Contents contents = part.contents();
      if (contents.messageCount() > 0) {
        longestNs = Math.max(longestNs, contents.firstNs() - coveredNs);
        coveredNs = Math.max(coveredNs, contents.lastNs());
      }
    }
    return longestNs;
  }

  @Override
  public Contents contents() {
    List<Contents> all = parts.stream().map(Bag::contents).toList();
    return new Contents(
        all.get(0).format() + (parts.size() > 1 ? " in " + parts.size() + " files" : ""),
        Topic.merged(all.stream().flatMap(part -> part.topics().stream())),
        all.get(0).firstNs(),
        all.stream().mapToLong(Contents::lastNs).max().orElseThrow(),
        all.get(0).attachments(),
        all.stream().flatMap(part -> part.damage().stream()).toList());
  }

  @Override
  public Cursor<Message> messages(String topic, SkipCounter skips) {
    return new Cursor<>() {
      private int part;
      private Cursor<Message> current = parts.get(0).messages(topic, skips);

      @Override
      public @Nullable Message next() {
        Message message = current.next();
        while (message == null && part + 1 < parts.size()) {
          current.close();
          current = parts.get(++part).messages(topic, skips);
          message = current.next();
        }
        return message;
      }

      @Override
      public void close() {
        current.close();
      }
    };
  }

  @Override
  public void close() {
    parts.forEach(Bag::close);
  }
}
