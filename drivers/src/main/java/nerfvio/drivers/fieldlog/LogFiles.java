package nerfvio.drivers.fieldlog;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.FileFaults;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The files of the running log, one after another. A disk that fails is a {@link #problem}, and is
 * tried again with a new file. One thread writes; any may ask.
 */
final class LogFiles {
  private static final Logger LOG = LoggerFactory.getLogger(LogFiles.class);
  private static final long RETRY_NS = 5_000_000_000L;

  private final LogFolder folder;
  private final long fileBytes;
  private LogContext context;
  private Optional<String> name = Optional.empty();
  private long retryAtNs = Long.MIN_VALUE;
  private long newestNs;
  private String lastWarning = "";
  private volatile @Nullable McapWriter writer;
  private volatile Optional<String> problem = Optional.empty();

  LogFiles(Path folder, LogSettings settings, LogContext context) {
    this.folder = new LogFolder(folder, LogSettings.bytes(settings.budgetMb()));
    fileBytes = LogSettings.bytes(settings.fileMb());
    this.context = context;
  }

  /** Begins a log. Returns false if its first file cannot be made. */
  boolean start(String newName) {
    try {
      open(newName);
      name = Optional.of(newName);
    } catch (IOException e) {
      fail(e);
    }
    return name.isPresent();
  }

  void write(List<Entry> entries) {
    newestNs = entries.get(0).stampNs();
    if (name.isEmpty() || (writer == null && newestNs < retryAtNs)) {
      return;
    }
    try {
      McapWriter target = withRoomFor(weightOf(entries));
      for (Entry entry : entries) {
        target.write(entry);
      }
    } catch (IOException e) {
      fail(e);
    }
  }

  /** Ends the open file, since a file has one context. The next message begins another. */
  void changeMap(String settingsYaml, Optional<String> mapId) {
    context = context.withMap(settingsYaml, mapId);
    try {
      closeFile();
    } catch (IOException e) {
      fail(e);
    }
  }

  void flush() {
    McapWriter current = writer;
    try {
      if (current != null) {
        current.flush();
      }
    } catch (IOException e) {
      fail(e);
    }
  }

  /** Syncs the open file. Any thread may call it, so that writing need not wait for a slow card. */
  void sync() {
    McapWriter current = writer;
    try {
      if (current != null) {
        current.sync();
      }
    } catch (IOException e) {
      LOG.debug("The file was closed meanwhile, or the next write will fail too", e);
    }
  }

  void stop() {
    name = Optional.empty();
    try {
      closeFile();
    } catch (IOException e) {
      fail(e);
    }
  }

  /** Writes a file of its own, beside the running log. Returns it, unless that fails. */
  Optional<Path> save(String fileName, LogContext itsContext, List<Entry> entries) {
    long neededBytes = weightOf(entries) + (writer == null ? 0 : fileBytes);
    try (McapWriter out =
        new McapWriter(folder.next(fileName, neededBytes, file()), itsContext.attachments())) {
      for (Entry entry : entries) {
        out.write(entry);
      }
      LOG.info("Saved the last moments in {}", out.path());
      if (name.isEmpty()) {
        problem = Optional.empty();
      }
      return Optional.of(out.path());
    } catch (IOException e) {
      note(e);
      return Optional.empty();
    }
  }

  Optional<Path> file() {
    return Optional.ofNullable(writer).map(McapWriter::path);
  }

  /** The last failure, until a file can be made again. */
  Optional<String> problem() {
    return problem;
  }

  static long weightOf(List<Entry> entries) {
    return entries.stream().mapToLong(Entry::weightBytes).sum();
  }

  private McapWriter withRoomFor(long bytes) throws IOException {
    McapWriter current = writer;
    if (current != null && current.sizeBytes() + bytes <= fileBytes) {
      return current;
    }
    closeFile();
    return open(name.orElseThrow());
  }

  private McapWriter open(String fileName) throws IOException {
    McapWriter opened =
        new McapWriter(folder.next(fileName, fileBytes, Optional.empty()), context.attachments());
    writer = opened;
    problem = Optional.empty();
    return opened;
  }

  private void closeFile() throws IOException {
    McapWriter current = writer;
    writer = null;
    if (current != null) {
      current.close();
    }
  }

  private void fail(IOException cause) {
    note(cause);
    retryAtNs = newestNs + RETRY_NS;
    try {
      closeFile();
    } catch (IOException e) {
      LOG.debug("The file stays without its summary", e);
    }
  }

  private void note(IOException cause) {
    String text = FileFaults.unwritable(folder.path(), cause);
    if (!text.equals(lastWarning)) {
      LOG.warn("Field log: {}", text);
    }
    lastWarning = text;
    problem = Optional.of(text);
  }
}
