package nerfvio.device.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Workers;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.adaptive.TrainingSample;
import nerfvio.models.adaptive.ContinualLearner;
import nerfvio.models.adaptive.Inference;
import nerfvio.models.adaptive.NetworkKind;
import nerfvio.models.adaptive.Weights;
import nerfvio.models.adaptive.WeightsFile;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A run's weights, and the thread that improves them. The frame thread only drops lessons into a
 * queue and reads a reference. Commands come on their own thread.
 */
public final class OnlineTrainer implements Inference.School, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OnlineTrainer.class);

  /** The lessons of 20 s, which is longer than a round. */
  private static final int MOST_WAITING = 4000;

  /** A round waits for 30 to 55 s of motion, so that its test is long and the core mostly free. */
  private static final double READY = 4;

  private static final long POLL_MS = 500;
  private static final String NOT_LIVE =
      "a flat-out replay does not learn; use --realtime, or 'nerfvio adapt'";

  /** Empty for a replay that leaves no trace. */
  private final Optional<Path> file;

  private final boolean isLive;
  private final BlockingQueue<TrainingSample> waiting = new ArrayBlockingQueue<>(MOST_WAITING);
  private final AtomicLong dropped = new AtomicLong();
  private final AtomicLong rounds = new AtomicLong();
  private final Set<NetworkKind> learning = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService thread = Workers.yielding("learning");

  /** The learning thread's alone. */
  private final Map<NetworkKind, ContinualLearner> learners = new EnumMap<>(NetworkKind.class);

  private boolean isFileUnread;
  private volatile Weights weights;
  private volatile @Nullable String problem;

  /**
   * @param ownFile where the box keeps its weights when no setting names a file
   * @param keepsState whether that file may be used
   */
  public OnlineTrainer(Settings settings, Pace pace, Path ownFile, boolean keepsState) {
    Optional<Path> named = settings.adaptive().weights();
    file = named.or(() -> Optional.of(ownFile).filter(own -> keepsState));
    isLive = pace == Pace.REAL_TIME;
    weights = WeightsStore.configured(settings);
    if (named.isEmpty() && keepsState && Files.exists(ownFile)) {
      resume(ownFile);
    }
    if (!isLive && !settings.adaptive().learn().isEmpty()) {
      LOG.warn("adaptive.learn is ignored: {}", NOT_LIVE);
    }
    if (isLive) {
      learning.addAll(settings.adaptive().learn());
      var unused =
          thread.scheduleWithFixedDelay(this::work, POLL_MS, POLL_MS, TimeUnit.MILLISECONDS);
    }
  }

  /** A box that could not start would not hear the command that mends it. */
  private void resume(Path ownFile) {
    try {
      weights = WeightsStore.read(ownFile);
    } catch (BadInputException fault) {
      problem = fault.getMessage();
      isFileUnread = true;
      LOG.error("Using the shipped weights: {}", problem);
    }
  }

  public void start(Set<NetworkKind> subjects) {
    BadInputException.require(isLive, NOT_LIVE);
    learning.addAll(subjects);
  }

  /** A round that is under way is not adopted. */
  public synchronized void stop(Set<NetworkKind> subjects) {
    learning.removeAll(subjects);
  }

  /** Stops learning too, which would otherwise bring the same weights back. */
  public synchronized void restore() {
    learning.clear();
    Weights before = weights;
    weights = WeightsFile.shipped();
    problem = null;
    // Only now, so that a disk that refuses cannot keep bad weights in use.
    if (file.isPresent()) {
      if (Stream.of(NetworkKind.values()).anyMatch(subject -> before.updates(subject) > 0)) {
        WeightsStore.write(before, Path.of(file.get() + ".previous"));
      }
      save(weights, file.get());
    }
  }

  @Override
  public Weights weights() {
    return weights;
  }

  @Override
  public boolean isLearning() {
    return !learning.isEmpty();
  }

  @Override
  public void teach(TrainingSample lesson) {
    if (learning.contains(NetworkKind.of(lesson)) && !waiting.offer(lesson)) {
      dropped.incrementAndGet();
    }
  }

  public void describe(ObjectNode status) {
    ObjectNode part = status.putObject("adaptive");
    Weights now = weights;
    for (NetworkKind subject : NetworkKind.values()) {
      part.putObject(subject.label())
          .put("learning", learning.contains(subject))
          .put("updates", now.updates(subject));
    }
    part.put("rounds", rounds.get()).put("dropped_lessons", dropped.get()).put("problem", problem);
  }

  /** Nothing is saved after it returns. */
  @Override
  public void close() {
    stop(EnumSet.allOf(NetworkKind.class));
    thread.shutdown();
  }

  private void work() {
    try {
      for (TrainingSample lesson = waiting.poll(); lesson != null; lesson = waiting.poll()) {
        learners
            .computeIfAbsent(NetworkKind.of(lesson), subject -> new ContinualLearner(subject, 0))
            .add(lesson);
      }
      learners.keySet().retainAll(learning);
      learners.forEach(this::studyIfReady);
    } catch (BadInputException | UncheckedIOException fault) {
      problem = fault.getMessage();
      LOG.warn("Better weights were not adopted: {}", problem);
    } catch (RuntimeException bug) {
      problem = "learning failed and has stopped: " + bug;
      learning.clear();
      LOG.error("Learning failed and has stopped", bug);
    }
  }

  private void studyIfReady(NetworkKind subject, ContinualLearner learner) {
    if (learner.readiness() >= READY) {
      Weights from = weights;
      ContinualLearner.Round round = learner.study(from).orElseThrow();
      rounds.incrementAndGet();
      LOG.info("Learning, {}: {}", subject.label(), round.describe());
      round.better().ifPresent(better -> adopt(subject, from, better));
    }
  }

  /** They are saved first, so that a restart never comes up with other weights than were in use. */
  private synchronized void adopt(NetworkKind subject, Weights from, Weights better) {
    if (learning.contains(subject) && weights.equals(from)) {
      file.ifPresent(path -> save(better, path));
      weights = better;
      problem = null;
    }
  }

  /** What could not be read may be a later release's, so it is moved aside and not replaced. */
  private void save(Weights newest, Path path) {
    if (isFileUnread && Files.exists(path)) {
      try {
        AtomicFile.move(path, Path.of(path + ".unread"));
      } catch (IOException error) {
        throw FileFaults.bad(path, "cannot be moved aside: " + FileFaults.cause(error));
      }
    }
    isFileUnread = false;
    WeightsStore.write(newest, path);
  }
}
