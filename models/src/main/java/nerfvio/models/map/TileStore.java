package nerfvio.models.map;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;

/**
 * What tiles that stay in their files need: the open files, a cache of decoded fields, and perhaps
 * a thread that decodes fields ahead of their use. Threads may share an instance. If it is never
 * closed, the garbage collector closes its files.
 */
public final class TileStore implements AutoCloseable {
  private static final long CACHE_BYTES = 48 << 20;
  private static final int QUEUED_LOADS = 4;
  private static final long IDLE_THREAD_S = 30;

  private final FieldCache fields;
  private final Executor loader;
  private final List<OpenMapFile> files = new CopyOnWriteArrayList<>();

  /** A store that decodes a field only when it is asked for. */
  public TileStore() {
    this(CACHE_BYTES, load -> {});
  }

  TileStore(long cacheBytes, Executor loader) {
    this.fields = new FieldCache(cacheBytes);
    this.loader = loader;
  }

  /**
   * A store that also decodes fields ahead of a moving camera. Its thread ends when it has been
   * idle for a while. A load that is dropped from its queue is done when the field is asked for.
   */
  public static TileStore loadingAhead(ThreadFactory threads) {
    return new TileStore(
        CACHE_BYTES,
        new ThreadPoolExecutor(
            0,
            1,
            IDLE_THREAD_S,
            SECONDS,
            new ArrayBlockingQueue<>(QUEUED_LOADS),
            threads,
            new ThreadPoolExecutor.DiscardOldestPolicy()));
  }

  /** Closes the files and empties the cache. Whatever then needs a file fails as bad input. */
  @Override
  public void close() {
    files.forEach(OpenMapFile::close);
    fields.clear();
  }

  void own(OpenMapFile file) {
    files.add(file);
  }

  FieldCache fields() {
    return fields;
  }

  void inBackground(Runnable load) {
    loader.execute(load);
  }
}
