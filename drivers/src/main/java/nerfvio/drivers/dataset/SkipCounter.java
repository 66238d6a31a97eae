package nerfvio.drivers.dataset;

import static nerfvio.estimator.BadInputException.require;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts the samples that are skipped in a recording, notes repairs, and logs the first of each
 * cause. Thread-safe.
 */
public final class SkipCounter {
  public static final String BAD_IMAGE = "bad_image";
  public static final String BAD_DEPTH_IMAGE = "bad_depth_image";
  public static final String BAD_STEREO_IMAGE = "bad_stereo_image";
  public static final String BAD_IMU_SAMPLE = "bad_imu_sample";

  public static final String BAD_WHEEL_SAMPLE = "bad_wheel_sample";

  private static final Logger LOG = LoggerFactory.getLogger(SkipCounter.class);
  private static final int MAX_IN_A_ROW = 200;

  private final Map<String, Long> counts = new TreeMap<>();
  private final Map<String, String> warnings = new LinkedHashMap<>();
  private final boolean logs;

  public SkipCounter() {
    this(true);
  }

  private SkipCounter(boolean logs) {
    this.logs = logs;
  }

  /** A counter that logs nothing, for probing samples that will be read and reported again. */
  public static SkipCounter silent() {
    return new SkipCounter(false);
  }

  /** Counts one skipped sample. The {@code cause} is in snake_case. */
  public synchronized void count(String cause, String detail) {
    if (counts.merge(cause, 1L, Long::sum) == 1) {
      warn(cause, "Skipped: " + detail);
    }
  }

  /** Notes a fault that was repaired without losing a sample. */
  public synchronized void noteRepair(String cause, Supplier<String> detail) {
    if (!warnings.containsKey(cause)) {
      warn(cause, "Mended: " + detail.get());
    }
  }

  /** The first message of each cause, even if this counter is silent. */
  public synchronized List<String> warnings() {
    return List.copyOf(warnings.values());
  }

  private void warn(String cause, String text) {
    warnings.put(cause, text);
    if (logs) {
      LOG.warn("{}", text);
    }
  }

  public void count(String cause, BadInputException fault) {
    count(cause, String.valueOf(fault.getMessage()));
  }

  public synchronized Map<String, Long> counts() {
    return new TreeMap<>(counts);
  }

  /** Starts counting consecutive bad samples. */
  public Streak streak(String cause) {
    return new Streak(cause);
  }

  /**
   * Consecutive bad samples. A long streak means that the file itself is bad, and ends the reading.
   */
  public final class Streak {
    private final String cause;
    private int length;
    private String first = "";

    private Streak(String cause) {
      this.cause = cause;
    }

    void throwFirst() {
      require(length == 0, first);
    }

    public void skip(BadInputException fault) {
      if (length++ == 0) {
        first = String.valueOf(fault.getMessage());
      }
      require(
          length <= MAX_IN_A_ROW,
          first + "; the " + MAX_IN_A_ROW + " samples after it are no better");
      count(cause, fault);
    }
  }
}
