package nerfvio.kernels.cuda.standin;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.NativeLibrary;

/** Injects failures into the stand-in driver and reads its counters, inside a {@link GpuJvm}. */
public final class StandInDriver {
  /** The call does nothing, and says that it succeeded. */
  public static final int SKIP = 0;

  public static final int ABORT = -1;
  public static final int OUT_OF_MEMORY = 2;
  public static final int NO_DEVICE = 100;

  /** Breaks the context, as on a real GPU. */
  public static final int LAUNCH_FAILED = 719;

  /** The function that each engine calls before it runs. */
  public static final String INFERENCE = "standIn_beforeInference";

  private StandInDriver() {}

  /** Makes the nth next call of a function, or of "any", return this result; if 0, every call. */
  public static void inject(String function, int nth, int result) {
    call("standIn_inject", function, nth, result);
  }

  public static int calls(String function) {
    return call("standIn_calls", function);
  }

  public static int rejections() {
    return call("standIn_rejections");
  }

  public static int compilations() {
    return call("standIn_compilations");
  }

  /** Counts the live allocations, streams, modules and retains of the context. */
  public static int resources() {
    return call("standIn_resources");
  }

  public static void assertNothingLeaked() {
    assertThat(resources()).as("the driver's resources").isZero();
    assertThat(call("standIn_livePrograms")).as("NVRTC's programs").isZero();
    assertThat(OnnxStandIn.LIVE_ENGINES).as("engines").hasValue(0);
  }

  static int call(String function, Object... arguments) {
    return NativeLibrary.getProcess().getFunction(function).invokeInt(arguments);
  }
}
