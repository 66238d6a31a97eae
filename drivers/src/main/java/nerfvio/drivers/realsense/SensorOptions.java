package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.rs2_get_option_range;
import static org.bytedeco.librealsense2.global.realsense2.rs2_set_option;
import static org.bytedeco.librealsense2.global.realsense2.rs2_supports_option;

import org.bytedeco.librealsense2.rs2_options;
import org.bytedeco.librealsense2.rs2_sensor;

/** The controls of one sensor, each named by an RS2_OPTION constant. Any call may hang. */
final class SensorOptions {
  record Range(int min, int max) {}

  private final rs2_options options;

  SensorOptions(rs2_sensor sensor) {
    options = new rs2_options(sensor);
  }

  boolean has(int option) {
    return NativeCalls.get(e -> rs2_supports_option(options, option, e)) != 0;
  }

  Range range(int option) {
    float[] min = {0};
    float[] max = {0};
    NativeCalls.run(
        e -> rs2_get_option_range(options, option, min, max, new float[1], new float[1], e));
    return new Range(Math.round(min[0]), Math.round(max[0]));
  }

  void set(int option, float value) {
    NativeCalls.run(e -> rs2_set_option(options, option, value, e));
  }

  /** Sets a switch if this sensor has it. */
  void turn(int option, boolean on) {
    if (has(option)) {
      set(option, on ? 1 : 0);
    }
  }
}
