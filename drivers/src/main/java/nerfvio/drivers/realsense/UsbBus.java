package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.RS2_API_VERSION;
import static org.bytedeco.librealsense2.global.realsense2.rs2_create_context;
import static org.bytedeco.librealsense2.global.realsense2.rs2_create_device;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_context;
import static org.bytedeco.librealsense2.global.realsense2.rs2_delete_device_list;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_device_count;
import static org.bytedeco.librealsense2.global.realsense2.rs2_query_devices;

import java.nio.file.Path;
import nerfvio.drivers.DeviceInfo;
import org.bytedeco.librealsense2.rs2_context;
import org.bytedeco.librealsense2.rs2_device_list;
import org.jspecify.annotations.Nullable;

/** Finds the camera. It loads librealsense on first use. One thread uses it at a time. */
final class UsbBus implements AutoCloseable {
  private static final Path DEVICES = Path.of("/dev/bus/usb");

  private final CameraSettings settings;
  private @Nullable Librealsense library;
  private @Nullable rs2_context context;

  UsbBus(CameraSettings settings) {
    this.settings = settings;
  }

  Librealsense library() {
    if (library == null) {
      library = Librealsense.load(settings.library());
    }
    return library;
  }

  rs2_context context() {
    if (context == null) {
      // Without this folder, making a context crashes the process.
      if (Librealsense.entries(DEVICES).findAny().isEmpty()) {
        throw new CameraFault("no USB: " + DEVICES + " is missing or empty");
      }
      library();
      context = NativeCalls.get(e -> rs2_create_context(RS2_API_VERSION, e));
    }
    return context;
  }

  /**
   * Whoever feeds a software device holds this lock: a frame during its stop crashes librealsense.
   */
  synchronized void release(CameraDevice unit) {
    unit.close();
  }

  /**
   * Returns the camera that the settings ask for, or else the first that is supported. The caller
   * closes it.
   */
  CameraDevice find() {
    rs2_context bus = context();
    rs2_device_list list = NativeCalls.get(e -> rs2_query_devices(bus, e));
    try {
      String reason = "no RealSense camera is plugged in";
      int count = NativeCalls.get(e -> rs2_get_device_count(list, e));
      for (int i = 0; i < count; i++) {
        try {
          return open(list, i);
        } catch (CameraFault fault) {
          reason = String.valueOf(fault.getMessage());
        }
      }
      throw new CameraFault(reason);
    } finally {
      rs2_delete_device_list(list);
    }
  }

  @Override
  public void close() {
    if (context != null) {
      rs2_delete_context(context);
      context = null;
    }
  }

  private CameraDevice open(rs2_device_list list, int index) {
    CameraDevice unit;
    try {
      unit = CameraDevice.of(NativeCalls.get(e -> rs2_create_device(list, index, e)));
    } catch (CameraFault fault) {
      throw new CameraFault(
          fault.getMessage()
              + "; is the udev rule installed, and no other program using the camera?",
          fault);
    }
    try {
      requireWanted(unit.info());
      return unit;
    } catch (CameraFault fault) {
      unit.close();
      throw fault;
    }
  }

  private void requireWanted(DeviceInfo info) {
    String wanted = settings.serial().orElse(info.serial());
    if (!wanted.equals(info.serial())) {
      throw new CameraFault(
          "camera.serial is " + wanted + ", but only " + info.serial() + " is there");
    }
    CameraModel.requireSupported(info.name(), settings.imager());
  }
}
