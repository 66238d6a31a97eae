package nerfvio.methods.adaptive.learning;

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
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import nerfvio.device.plugin.estimator.EstimatorSession;
import nerfvio.device.settings.NetworkKind;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.methods.adaptive.AdaptiveMethod;
import nerfvio.methods.adaptive.TrainingSample;
import nerfvio.methods.adaptive.network.ContinualLearner;
import nerfvio.methods.adaptive.network.NetworkInference;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsFile;
import nerfvio.methods.adaptive.network.WeightsProvider;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A run's weights, and the thread that improves them. The frame thread only puts training samples
 * into a queue and reads a reference. Commands come on their own thread.
 */
final class OnlineTrainer implements WeightsProvider, EstimatorSession {
  private static final Logger LOG = LoggerFactory.getLogger(OnlineTrainer.class);

  /** The queue holds the samples of 20 s, which is longer than a round takes. */
  private static final int MAX_WAITING = 4000;

  /**
   * A round waits for 30 to 55 s of motion, so that its validation is long and the core mostly
   * free.
   */
  private static final double MIN_READINESS = 4;

  private static final long POLL_MS = 500;
  private static final String NOT_LIVE =
      "a flat-out replay does not learn; use --realtime, or 'nerfvio adapt'";

  /** Where the weights are saved; empty for a replay that leaves no trace. */
  private final Optional<Path> file;

  private final boolean isLive;
  private final SharedQueue<TrainingSample> waiting = new SharedQueue<>(MAX_WAITING);

  private final AtomicLong rounds = new AtomicLong();
  private final Set<NetworkKind> learning = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService thread = ThreadRole.LEARNING.newExecutor();

  /** Only the learning thread uses the learners. */
  private final Map<NetworkKind, ContinualLearner> learners = new EnumMap<>(NetworkKind.class);

  private boolean isFileUnread;
  private volatile Weights weights;
  private volatile @Nullable String problem;

  /**
   * @param ownFile where the box keeps its weights when no setting names a file; empty if it keeps
   *     no state
   */
  OnlineTrainer(Settings settings, boolean isLive, Optional<Path> ownFile) {
    Optional<Path> named = settings.adaptive().weights();
    file = named.or(() -> ownFile);
    this.isLive = isLive;
    weights = WeightsStore.configured(settings);
    if (named.isEmpty()) {
      ownFile.filter(Files::exists).ifPresent(this::resume);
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

  /**
   * Reads the box's own weights. A damaged file does not stop the box, which must be running to
   * receive {@code restore_weights}.
   */
  private void resume(Path ownFile) {
    try {
      weights = WeightsStore.read(ownFile);
    } catch (BadInputException fault) {
      problem = fault.getMessage();
      isFileUnread = true;
      LOG.error("Using the shipped weights: {}", problem);
    }
  }

  @Override
  public OdometryMethod method() {
    return new AdaptiveMethod(new NetworkInference(this));
  }

  @Override
  public void startLearning(Optional<String> network) {
    Set<NetworkKind> networks = parse(network);
    BadInputException.require(isLive, NOT_LIVE);
    learning.addAll(networks);
  }

  /** The result of a round that is under way is not adopted. */
  @Override
  public synchronized void stopLearning(Optional<String> network) {
    learning.removeAll(parse(network));
  }

  private static Set<NetworkKind> parse(Optional<String> network) {
    Set<NetworkKind> networks = EnumSet.allOf(NetworkKind.class);
    network.ifPresent(label -> networks.removeIf(kind -> !kind.label().equals(label)));
    BadInputException.require(
        !networks.isEmpty(), "network must be vision or imu; leave it out for both");
    return networks;
  }

  /** Restores the shipped weights. Learning stops too, or it would bring the same weights back. */
  @Override
  public synchronized void restoreWeights() {
    learning.clear();
    Weights before = weights;
    weights = WeightsFile.shipped();
    problem = null;
    // The files are written last, so that a failing disk cannot keep bad weights in use.
    if (file.isPresent()) {
      if (Stream.of(NetworkKind.values()).anyMatch(network -> before.updates(network) > 0)) {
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
  public void addSample(TrainingSample sample) {
    if (learning.contains(sample.network())) {
      waiting.offer(sample);
    }
  }

  @Override
  public void describe(ObjectNode status) {
    ObjectNode part = status.putObject("adaptive");
    Weights now = weights;
    for (NetworkKind network : NetworkKind.values()) {
      part.putObject(network.label())
          .put("learning", learning.contains(network))
          .put("updates", now.updates(network));
    }
    part.put("rounds", rounds.get())
        .put("dropped_lessons", waiting.dropped())
        .put("problem", problem);
  }

  /** Nothing is saved after this method returns. */
  @Override
  public void close() {
    stopLearning(Optional.empty());
    thread.shutdown();
  }

  private void work() {
    try {
      for (TrainingSample sample = waiting.poll(); sample != null; sample = waiting.poll()) {
        learners
            .computeIfAbsent(sample.network(), network -> new ContinualLearner(network, 0))
            .add(sample);
      }
      learners.keySet().retainAll(learning);
      learners.forEach(this::trainIfReady);
    } catch (BadInputException | UncheckedIOException fault) {
      problem = fault.getMessage();
      LOG.warn("Better weights were not adopted: {}", problem);
    } catch (RuntimeException bug) {
      problem = "learning failed and has stopped: " + bug;
      learning.clear();
      LOG.error("Learning failed and has stopped", bug);
    }
  }

  private void trainIfReady(NetworkKind network, ContinualLearner learner) {
    if (learner.readiness() >= MIN_READINESS) {
      Weights from = weights;
      ContinualLearner.Round round = learner.train(from).orElseThrow();
      rounds.incrementAndGet();
      LOG.info("Learning, {}: {}", network.label(), round.describe());
      round.better().ifPresent(better -> adopt(network, from, better));
    }
  }

  /**
   * Saves the weights before they are used, so that a restart never loads other weights than were
   * in use.
   */
  private synchronized void adopt(NetworkKind network, Weights from, Weights better) {
    if (learning.contains(network) && weights.equals(from)) {
      file.ifPresent(path -> save(better, path));
      weights = better;
      problem = null;
    }
  }

  /**
   * Writes the weights. A file that could not be read may be a later release's, so it is moved
   * aside first.
   */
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
