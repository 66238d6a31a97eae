package nerfvio.drivers.mqtt;

import java.time.Duration;
import java.util.function.UnaryOperator;

/** Computes the pause before the next connection attempt from how long the last attempt lasted. */
final class Backoff implements UnaryOperator<Duration> {
  private static final Duration SHORTEST = Duration.ofMillis(125);
  private static final Duration LONGEST = Duration.ofSeconds(2);

  private Duration pause = SHORTEST;

  @Override
  public Duration apply(Duration attempt) {
    // Success alone resets nothing, or two boxes with one id would oust each other at full speed.
    if (attempt.compareTo(LONGEST) > 0) {
      pause = SHORTEST;
    } else if (pause.compareTo(LONGEST) < 0) {
      pause = pause.multipliedBy(2);
    }
    return pause;
  }
}
