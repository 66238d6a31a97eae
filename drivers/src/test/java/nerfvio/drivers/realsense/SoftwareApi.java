package nerfvio.drivers.realsense;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import com.sun.jna.Structure;
import java.nio.ByteBuffer;
import org.bytedeco.javacpp.Loader;

/**
 * The calls of rs_internal.h that make and feed a software device; JavaCPP does not map them. Each
 * last argument is the place for an error, and may be null.
 */
interface SoftwareApi extends Library {
  /** Binds to the very library that the driver has loaded. */
  static SoftwareApi load() {
    return Native.load(Loader.getLoadedLibraries().get("realsense2@.2.53"), SoftwareApi.class);
  }

  Pointer rs2_create_software_device(Pointer error);

  void rs2_software_device_register_info(Pointer device, int field, String text, Pointer error);

  void rs2_software_device_update_info(Pointer device, int field, String text, Pointer error);

  int rs2_supports_device_info(Pointer device, int field, Pointer error);

  Pointer rs2_software_device_add_sensor(Pointer device, String name, Pointer error);

  void rs2_software_sensor_add_option(
      Pointer sensor,
      int option,
      float min,
      float max,
      float step,
      float initial,
      int writable,
      Pointer error);

  Pointer rs2_software_sensor_add_video_stream(Pointer sensor, VideoStream stream, Pointer error);

  Pointer rs2_software_sensor_add_motion_stream(Pointer sensor, MotionStream stream, Pointer error);

  void rs2_register_extrinsics(Pointer from, Pointer to, Extrinsics toFromFrom, Pointer error);

  void rs2_context_add_software_device(Pointer context, Pointer device, Pointer error);

  void rs2_software_sensor_set_metadata(Pointer sensor, int key, long value, Pointer error);

  void rs2_software_sensor_on_video_frame(Pointer sensor, VideoFrame frame, Pointer error);

  void rs2_software_sensor_on_motion_frame(Pointer sensor, MotionFrame frame, Pointer error);

  float rs2_get_option(Pointer sensor, int option, Pointer error);

  void rs2_delete_sensor(Pointer sensor);

  void rs2_delete_device(Pointer device);

  /** A copy that librealsense will free. */
  static Pointer handOver(ByteBuffer bytes) {
    Pointer copy = new Pointer(Native.malloc(bytes.capacity()));
    copy.write(0, bytes.array(), bytes.arrayOffset(), bytes.capacity());
    return copy;
  }

  /** rs2_video_stream. */
  @Structure.FieldOrder({"mode", "size", "pinhole", "model", "coefficients"})
  final class VideoStream extends Structure implements Structure.ByValue {
    /** Type, index, unique id, width, height, fps, bytes a pixel, format. */
    public int[] mode = new int[8];

    public int[] size = new int[2];

    /** cx, cy, fx, fy. */
    public float[] pinhole = new float[4];

    public int model;
    public float[] coefficients = new float[5];
  }

  /** rs2_motion_stream. */
  @Structure.FieldOrder({"mode", "intrinsics"})
  final class MotionStream extends Structure implements Structure.ByValue {
    /** Type, index, unique id, rate, format. */
    public int[] mode = new int[5];

    public float[] intrinsics = new float[18];
  }

  /** rs2_extrinsics. */
  @Structure.FieldOrder({"columnsThenTranslation"})
  final class Extrinsics extends Structure implements Structure.ByValue {
    public float[] columnsThenTranslation = new float[12];
  }

  /** rs2_software_video_frame. */
  @Structure.FieldOrder({
    "data",
    "deleter",
    "stride",
    "bpp",
    "stampMs",
    "domain",
    "number",
    "profile",
    "depthUnitM"
  })
  final class VideoFrame extends Structure implements Structure.ByValue {
    public Pointer data;
    public Pointer deleter = NativeLibrary.getInstance("c").getFunction("free");
    public int stride;
    public int bpp;
    public double stampMs;
    public int domain;
    public int number;
    public Pointer profile;
    public float depthUnitM = 0.001f;
  }

  /** rs2_software_motion_frame. */
  @Structure.FieldOrder({"data", "deleter", "stampMs", "domain", "number", "profile"})
  final class MotionFrame extends Structure implements Structure.ByValue {
    public Pointer data;
    public Pointer deleter = NativeLibrary.getInstance("c").getFunction("free");
    public double stampMs;
    public int domain;
    public int number;
    public Pointer profile;
  }

  /** Takes over both lists. */
  interface DevicesChanged extends Callback {
    void run(Pointer removed, Pointer added, Pointer user);
  }

  void rs2_set_devices_changed_callback(
      Pointer context, DevicesChanged callback, Pointer user, Pointer error);

  void rs2_delete_device_list(Pointer list);

  /** Runs inside the library, on the thread that lets go of a device last. */
  interface Destruction extends Callback {
    void run(Pointer user);
  }

  void rs2_software_device_set_destruction_callback(
      Pointer device, Destruction callback, Pointer user, Pointer error);
}
