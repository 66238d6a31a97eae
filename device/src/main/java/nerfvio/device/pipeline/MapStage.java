package nerfvio.device.pipeline;

import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.ToLongFunction;
import nerfvio.device.settings.MapSettings;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/** Carries one request at a time to the map's thread and back. The frame thread calls it. */
final class MapStage implements AutoCloseable {
  /** Lets a period of exactly so many frames pass, whatever the stamps' jitter. */
  private static final long SLACK_NS = Nanos.ofSeconds(0.002);

  private final Pace pace;
  private final RunStats stats;
  private final long minPeriodNs;
  private final ThreadWatch watch = new ThreadWatch("map stage");
  private final boolean isGoverned;
  private final LoadGovernor governor = new LoadGovernor();
  private final ExecutorService thread = Executors.newSingleThreadExecutor(governor::newMapThread);
  private @Nullable Future<FixSource> locator;
  private ToLongFunction<FixRequest> replayDueNs = LoadedMap::usualDueNs;
  private @Nullable Job job;
  private long nextRequestNs = Long.MIN_VALUE;
  private long askedFrameNs = Long.MIN_VALUE;

  private record Job(FixRequest request, Future<Optional<? extends FixResponse>> answer) {}

  MapStage(Pace pace, MapSettings settings, RunStats stats) {
    this.stats = stats;
    this.pace = pace;
    minPeriodNs = settings.fixHz() == 0 ? 0 : Nanos.ofSeconds(1 / settings.fixHz());
    // A thread that waits for a server is idle, and not starved.
    isGoverned = pace == Pace.REAL_TIME && !settings.remote();
  }

  ThreadWatch watch() {
    return watch;
  }

  void use(LoadedMap map, Camera camera) {
    locator = submit(() -> map.locatorFor().apply(camera));
    replayDueNs = map.replayDueNs();
  }

  /** Drops the open request, and makes the localizer search for its pose in the map again. */
  void relocalize(Localizer localizer) {
    if (job != null) {
      job.answer().cancel(true);
    }
    job = null;
    nextRequestNs = Long.MIN_VALUE;
    localizer.forgetMap(locator != null);
  }

  /** Whether a real-time run has an answer that need not wait for the next frame. */
  boolean isAnsweredEarly() {
    return pace == Pace.REAL_TIME && job != null && job.answer().isDone();
  }

  /**
   * Gives the localizer the answer, if that is due at this frame. Returns the fix if it corrected
   * the pose.
   */
  Optional<AcceptedFix> deliver(Localizer localizer, long frameNs) throws InterruptedException {
    Job finished = job;
    if (finished == null || !isDue(finished, frameNs)) {
      return Optional.empty();
    }
    job = null;
    Optional<? extends FixResponse> answer = Futures.await(finished.answer());
    boolean isAccepted = localizer.acceptAnswer(answer);
    stats.countMapRequest(isAccepted);
    if (!isAccepted) {
      return Optional.empty();
    }
    CameraFrame frame = finished.request().frame();
    nextRequestNs = frame.stampNs() + minPeriodNs - SLACK_NS;
    return answer.map(fix -> new AcceptedFix(frame, fix));
  }

  /** Returns whether the processor is short, if that has just changed. Call it once a frame. */
  Optional<Boolean> watchLoad() {
    return isGoverned && job != null && !job.answer().isDone() && governor.sample(askedFrameNs)
        ? Optional.of(governor.isShort())
        : Optional.empty();
  }

  /** Requests a fix for the newest frame, unless the map's thread is busy. */
  void request(Localizer localizer, long frameNs) {
    Future<FixSource> current = locator;
    if (current == null || job != null || frameNs < nextRequestNs || frameNs == askedFrameNs) {
      return;
    }
    askedFrameNs = frameNs;
    localizer
        .requestFix()
        .ifPresent(
            request ->
                job = new Job(request, submit(() -> Futures.await(current).answer(request))));
  }

  private <T> Future<T> submit(Callable<T> work) {
    return thread.submit(
        () -> {
          watch.beat();
          try {
            return work.call();
          } finally {
            watch.rest();
          }
        });
  }

  private boolean isDue(Job running, long frameNs) {
    return pace == Pace.REAL_TIME
        ? running.answer().isDone()
        : frameNs >= replayDueNs.applyAsLong(running.request()) - SLACK_NS;
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
