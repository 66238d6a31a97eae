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
 * Counts what is left out of a recording, notes what is mended, and logs the first of each cause.
 * Thread-safe.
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
  private final Map<String, String> remarks = new LinkedHashMap<>();
  private final boolean logs;

  public SkipCounter() {
    this(true);
  }

  private SkipCounter(boolean logs) {
    this.logs = logs;
  }

  /** For a look ahead at samples that will be read, and reported, again. */
  public static SkipCounter silent() {
    return new SkipCounter(false);
  }

  /** Counts one under a cause in snake_case. */
  public synchronized void count(String cause, String detail) {
    if (counts.merge(cause, 1L, Long::sum) == 1) {
      remark(cause, "Skipped: " + detail);
    }
  }

  /** Notes a fault that cost no sample. */
  public synchronized void mended(String cause, Supplier<String> detail) {
    if (!remarks.containsKey(cause)) {
      remark(cause, "Mended: " + detail.get());
    }
  }

  /** What it has logged, or would have. */
  public synchronized List<String> remarks() {
    return List.copyOf(remarks.values());
  }

  private void remark(String cause, String text) {
    remarks.put(cause, text);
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

  /** Starts a run of bad samples in a row. */
  public Run run(String cause) {
    return new Run(cause);
  }

  /**
   * Bad samples in a row. A long run is no mishap but a fault of the file, and ends the reading.
   */
  public final class Run {
    private final String cause;
    private int length;
    private String first = "";

    private Run(String cause) {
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
