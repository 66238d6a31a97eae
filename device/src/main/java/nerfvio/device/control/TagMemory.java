package nerfvio.device.control;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagLedger;
import nerfvio.estimator.tag.TagVerdict;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reports the faults of a run's tags, and stops believing them. The map's thread feeds it, and any
 * thread may ask for its status.
 *
 * <p>A tag that has merely shifted gives itself away in every view, so it is believed again after a
 * restart. One that hangs in a like place may not, so the other faults are kept on disk.
 */
public final class TagMemory implements TagLedger {
  private static final Logger LOG = LoggerFactory.getLogger(TagMemory.class);

  /** A pose's error may make a tag look moved, but seldom so many times in a row. */
  private static final int STRIKES = 3;

  private static final List<TagVerdict> LASTING =
      List.of(TagVerdict.MOVED, TagVerdict.DUPLICATED, TagVerdict.CONTRADICTED);
  private static final int MAX_REMEMBERED = 2000;

  private final Optional<Path> file;
  private final Map<Integer, Map<TagVerdict, Integer>> strikes = new HashMap<>();
  private final SortedMap<Integer, TagVerdict> faults = new ConcurrentSkipListMap<>();
  private List<String> remembered = List.of();
  private volatile boolean hasTags;

  /**
   * @param folder empty for a run that remembers nothing
   */
  public TagMemory(Optional<StateFolder> folder) {
    file = folder.map(StateFolder::distrustedTags);
  }

  /** Begins with the tags of another map, and with what earlier runs found of them. */
  public void use(List<Tag> tags) {
    hasTags = !tags.isEmpty();
    strikes.clear();
    faults.clear();
    file.filter(path -> hasTags && Files.exists(path)).ifPresent(this::read);
    for (Tag tag : tags) {
      LASTING.stream()
          .filter(verdict -> remembered.contains(line(tag, verdict)))
          .forEach(verdict -> report(tag, verdict));
    }
  }

  @Override
  public boolean isBelieved(Tag tag) {
    return faults.getOrDefault(tag.id(), TagVerdict.UNCONFIRMED) == TagVerdict.UNCONFIRMED;
  }

  @Override
  public void note(Tag tag, TagVerdict verdict) {
    if (!isBelieved(tag)) {
      return;
    }
    if (verdict == TagVerdict.CONFIRMED) {
      strikes.remove(tag.id());
      faults.remove(tag.id());
    } else if (verdict == TagVerdict.DUPLICATED
        || verdict == TagVerdict.CONTRADICTED
        || strikes
                .computeIfAbsent(tag.id(), id -> new EnumMap<>(TagVerdict.class))
                .merge(verdict, 1, Integer::sum)
            >= STRIKES) {
      report(tag, verdict);
      if (LASTING.contains(verdict)) {
        remember(line(tag, verdict));
      }
    }
  }

  /** Adds the field {@code tag_faults}, if the map has tags. */
  public void describe(ObjectNode status) {
    if (hasTags) {
      ArrayNode list = status.putArray("tag_faults");
      faults.forEach(
          (id, verdict) ->
              list.addObject()
                  .put("id", id)
                  .put("verdict", verdict.key())
                  .put("problem", verdict.words()));
    }
  }

  private void report(Tag tag, TagVerdict verdict) {
    if (faults.put(tag.id(), verdict) != verdict) {
      LOG.warn("Tag {} is not believed: {}", tag.id(), verdict.words());
    }
  }

  /**
   * The measured side names the record: a rigid change of origin keeps it, and a new survey does
   * not.
   */
  private static String line(Tag tag, TagVerdict verdict) {
    return String.format(Locale.ROOT, "%d %s %.12f", tag.id(), verdict.key(), tag.sideM());
  }

  private void read(Path path) {
    try {
      remembered =
          new String(Files.readAllBytes(path), StandardCharsets.UTF_8)
              .lines()
              .map(line -> line.replace("\uFEFF", "").strip())
              .toList();
    } catch (IOException error) {
      LOG.warn("{}", FileFaults.unreadable(path, error).getMessage());
    }
  }

  private void remember(String line) {
    remembered = Stream.concat(Stream.of(line), remembered.stream()).limit(MAX_REMEMBERED).toList();
    try {
      file.ifPresent(path -> AtomicFile.writeText(path, String.join("\n", remembered) + "\n"));
    } catch (BadInputException | UncheckedIOException failure) {
      LOG.warn("A restart will forget the tag's fault: {}", failure.getMessage());
    }
  }
}
