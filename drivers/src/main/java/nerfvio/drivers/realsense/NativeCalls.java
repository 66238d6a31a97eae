package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.rs2_free_error;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_error_message;

import java.util.function.Consumer;
import java.util.function.Function;
import org.bytedeco.librealsense2.rs2_error;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns the error argument of librealsense's C calls into a {@link CameraFault}. */
final class NativeCalls {
  private static final Logger LOG = LoggerFactory.getLogger(NativeCalls.class);

  private NativeCalls() {}

  static <T> T get(Function<rs2_error, T> call) {
    rs2_error error = new rs2_error();
    T result = call.apply(error);
    check(error);
    return result;
  }

  static void run(Consumer<rs2_error> call) {
    rs2_error error = new rs2_error();
    call.accept(error);
    check(error);
  }

  /** Makes a call and ignores its failure, to clean up after a camera that may be gone. */
  static void attempt(Consumer<rs2_error> call) {
    try {
      run(call);
    } catch (CameraFault fault) {
      LOG.debug("Ignored while cleaning up", fault);
    }
  }

  static void check(@Nullable rs2_error error) {
    if (error != null && !error.isNull()) {
      String message = rs2_get_error_message(error).getString();
      rs2_free_error(error);
      throw new CameraFault("librealsense: " + message);
    }
  }
}
