package nerfvio.device.pipeline;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;

/** Brings a task's failure back to the thread that waits for the task. */
public final class Futures {
  private Futures() {}

  /** Returns the task's result, or throws what the task threw. */
  public static <T> T await(Future<T> task) throws InterruptedException {
    try {
      return task.get();
    } catch (ExecutionException failure) {
      if (failure.getCause() instanceof RuntimeException cause) {
        throw cause;
      } else if (failure.getCause() instanceof Error cause) {
        throw cause;
      }
      throw new IllegalStateException(failure);
    }
  }
}
