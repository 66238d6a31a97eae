package nerfvio.lab.benchmark;

import java.util.Locale;
import java.util.function.Consumer;
import org.HdrHistogram.DoubleHistogram;

/** The durations of one stage, once the JIT has compiled it. */
final class Timings {
  static final String HEADER =
      """
      | Stage, in ms | CPU median | mean | worst | GPU median | mean | worst |
      |---|--:|--:|--:|--:|--:|--:|
      """;

  /** The table's cells for a stage that was not measured on a processor. */
  static final String NONE = "- | - | -";

  private static final int WARM_UP_ROUNDS = 3;

  private final DoubleHistogram timesMs = new DoubleHistogram(3);

  private Timings() {}

  /** Repeats a round to warm up the JIT, and returns the table's cells for the last round. */
  static String measure(Consumer<Timings> round) {
    Timings timings = new Timings();
    DoubleHistogram timesMs = timings.timesMs;
    for (int i = 0; i <= WARM_UP_ROUNDS; i++) {
      timesMs.reset();
      round.accept(timings);
    }
    return String.format(
        Locale.ROOT,
        "%.2f | %.2f | %.2f",
        timesMs.getValueAtPercentile(50),
        timesMs.getMean(),
        timesMs.getMaxValue());
  }

  static String row(String stage, String cpuCells, String gpuCells) {
    return "| " + stage + " | " + cpuCells + " | " + gpuCells + " |\n";
  }

  void time(Runnable work) {
    long startNs = System.nanoTime();
    work.run();
    timesMs.recordValue((System.nanoTime() - startNs) / 1e6);
  }
}
