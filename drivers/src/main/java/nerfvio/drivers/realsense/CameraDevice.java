package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_FIRMWARE_VERSION;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_NAME;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_SERIAL_NUMBER;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_USB_TYPE_DESCRIPTOR;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_ACCEL;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_GYRO;
import static org.bytedeco.librealsense2.global.realsense2.rs2_create_sensor;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_device;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_sensor;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_sensor_list;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_stream_profiles_list;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_device_info;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_sensors_count;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_stream_profile;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_stream_profiles;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_stream_profiles_count;
import static org.bytedeco.librealsense2.global.realsense2.rs2_hardware_reset;
import static org.bytedeco.librealsense2.global.realsense2.rs2_query_sensors;
import static org.bytedeco.librealsense2.global.realsense2.rs2_supports_device_info;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.DeviceInfo;
import org.bytedeco.librealsense2.rs2_device;
import org.bytedeco.librealsense2.rs2_sensor;
import org.bytedeco.librealsense2.rs2_sensor_list;
import org.bytedeco.librealsense2.rs2_stream_profile_list;

/** One camera. It owns librealsense's handles for it. */
final class CameraDevice implements AutoCloseable {
  private final rs2_device device;
  private final List<StreamProfile> profiles = new ArrayList<>();
  private final Deque<Runnable> cleanUps = new ArrayDeque<>();
  private boolean reset;

  private CameraDevice(rs2_device device) {
    this.device = device;
  }

  static CameraDevice of(rs2_device device) {
    CameraDevice unit = new CameraDevice(device);
    try {
      unit.listProfiles();
      return unit;
    } catch (CameraFault fault) {
      unit.close();
      throw fault;
    }
  }

  DeviceInfo info() {
    return new DeviceInfo(
        text(RS2_CAMERA_INFO_NAME),
        text(RS2_CAMERA_INFO_SERIAL_NUMBER),
        text(RS2_CAMERA_INFO_FIRMWARE_VERSION),
        text(RS2_CAMERA_INFO_USB_TYPE_DESCRIPTOR),
        profiles(RS2_STREAM_GYRO).map(StreamProfile::rateHz).distinct().sorted().toList(),
        profiles(RS2_STREAM_ACCEL).map(StreamProfile::rateHz).distinct().sorted().toList());
  }

  Stream<StreamProfile> profiles(int stream) {
    return profiles.stream().filter(profile -> profile.stream() == stream);
  }

  /**
   * Makes the camera reboot once its streams have stopped, which has the effect of replugging it.
   */
  void resetOnClose() {
    reset = true;
  }

  /** As {@link #onClose}, for a step that a reset makes needless. A faulty camera is spared it. */
  void onCloseUnlessReset(Runnable cleanUp) {
    onClose(
        () -> {
          if (!reset) {
            cleanUp.run();
          }
        });
  }

  /** Adds a step to {@link #close}, which runs the steps in reverse order. */
  void onClose(Runnable cleanUp) {
    cleanUps.push(cleanUp);
  }

  /** May hang for ever if the camera was unplugged while it streamed. */
  @Override
  public void close() {
    while (!cleanUps.isEmpty()) {
      cleanUps.pop().run();
    }
    if (reset) {
      NativeCalls.attempt(e -> rs2_hardware_reset(device, e));
    }
    rs2_delete_device(device);
  }

  private void listProfiles() {
    rs2_sensor_list sensors = NativeCalls.get(e -> rs2_query_sensors(device, e));
    onClose(() -> rs2_delete_sensor_list(sensors));
    IntStream.range(0, NativeCalls.get(e -> rs2_get_sensors_count(sensors, e)))
        .forEach(i -> listProfiles(NativeCalls.get(e -> rs2_create_sensor(sensors, i, e))));
  }

  private void listProfiles(rs2_sensor sensor) {
    onClose(() -> rs2_delete_sensor(sensor));
    rs2_stream_profile_list list = NativeCalls.get(e -> rs2_get_stream_profiles(sensor, e));
    onClose(() -> rs2_delete_stream_profiles_list(list));
    IntStream.range(0, NativeCalls.get(e -> rs2_get_stream_profiles_count(list, e)))
        .mapToObj(
            i -> StreamProfile.of(sensor, NativeCalls.get(e -> rs2_get_stream_profile(list, i, e))))
        .forEach(profiles::add);
  }

  private String text(int field) {
    return NativeCalls.get(e -> rs2_supports_device_info(device, field, e)) == 0
        ? ""
        : NativeCalls.get(e -> rs2_get_device_info(device, field, e)).getString();
  }
}
