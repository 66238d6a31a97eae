package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.threads.ThreadWatch;

/**
 * Tells whether the source, the stages and the other watched threads are working. No method waits.
 */
public final class Health {
  /** This is far longer than any frame takes, even on a cold and busy board. */
  public static final Duration STALL_TIMEOUT = Duration.ofSeconds(5);

  /** A search of a large map, by code that the JIT has not compiled yet, is slow but no fault. */
  private static final int MAP_FACTOR = 6;

  private final Pipeline pipeline;
  private final Duration stallTimeout;
  private final SensorSource source;
  private final Supplier<List<ThreadWatch>> watches;

  /**
   * @param watches gives the threads beyond the pipeline's, some of which start late
   */
  public Health(
      Pipeline pipeline,
      SensorSource source,
      Supplier<List<ThreadWatch>> watches,
      Duration stallTimeout) {
    this.watches = watches;
    this.stallTimeout = stallTimeout;
    this.pipeline = pipeline;
    this.source = source;
  }

  /**
   * Returns the faults that only a restart can clear. Waiting for a camera or a broker is no fault.
   */
  List<String> stalls() {
    Stream<Optional<String>> stages =
        Stream.of(
            sensorStall(),
            pipeline.frameStage().fault(stallTimeout),
            pipeline.mapStage().fault(stallTimeout.multipliedBy(MAP_FACTOR)));
    return Stream.concat(stages, watches.get().stream().map(watch -> watch.fault(stallTimeout)))
        .flatMap(Optional::stream)
        .toList();
  }

  boolean isLive() {
    return source.isLive();
  }

  /** Returns why the camera does not stream, while its driver is still trying. */
  Optional<String> cameraWait() {
    return Optional.of(source.health())
        .filter(now -> now.state() == SourceHealth.State.WAITING)
        .map(SourceHealth::detail);
  }

  void describe(ObjectNode status) {
    if (source.isLive()) {
      SourceHealth now = source.health();
      status
          .putObject("camera")
          .put("state", now.state().name().toLowerCase(Locale.ROOT))
          .put("detail", now.detail());
    }
  }

  private Optional<String> sensorStall() {
    SourceHealth now = source.health();
    return switch (now.state()) {
      case WAITING -> Optional.empty();
      case STREAMING -> pipeline.sensorStage().fault(stallTimeout);
      case NEEDS_RESTART -> Optional.of(now.detail());
    };
  }
}
