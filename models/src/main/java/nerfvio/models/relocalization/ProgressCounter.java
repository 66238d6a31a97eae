package nerfvio.models.relocalization;

import java.util.function.DoubleConsumer;

/** Adds up the shares of some work that threads have done, and passes the sum on, up to 1. */
public final class ProgressCounter {
  private final DoubleConsumer progress;
  private double done;

  public ProgressCounter(DoubleConsumer progress) {
    this.progress = progress;
  }

  public synchronized void advance(double share) {
    done = Math.min(1, done + share);
    progress.accept(done);
  }
}
