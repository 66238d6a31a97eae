package nerfvio.drivers.realsense;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_FIRMWARE_VERSION;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_NAME;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_SERIAL_NUMBER;
import static org.bytedeco.librealsense2.global.realsense2.RS2_CAMERA_INFO_USB_TYPE_DESCRIPTOR;
import static org.bytedeco.librealsense2.global.realsense2.RS2_DISTORTION_INVERSE_BROWN_CONRADY;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_MOTION_XYZ32F;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_Y8;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_YUYV;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_Z16;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FRAME_METADATA_ACTUAL_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FRAME_METADATA_SENSOR_TIMESTAMP;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_AUTO_EXPOSURE_LIMIT;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_EMITTER_ENABLED;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_ENABLE_AUTO_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_GAIN;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_GLOBAL_TIME_ENABLED;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_ACCEL;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_COLOR;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_DEPTH;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_GYRO;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_INFRARED;
import static org.bytedeco.librealsense2.global.realsense2.RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK;
import static org.bytedeco.librealsense2.global.realsense2.RS2_TIMESTAMP_DOMAIN_SYSTEM_TIME;

import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;
import nerfvio.drivers.calibration.Lenses;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;

/** librealsense's software device, laid out as a D455. Closing it unplugs it. */
final class SoftwareCamera implements AutoCloseable {
  static final Se3 COLOUR_FROM_DEPTH =
      new Se3(So3.exp(new Vec3(0.01, -0.02, 0.005)), new Vec3(-0.059, 0, 0));
  private static final int HALF_EXPOSURE_US = 4_000;
  private static final int ROW_PADDING = 8;
  private static final AtomicInteger IDS = new AtomicInteger(1000);
  private static final SoftwareApi.Destruction HANG =
      user -> new Semaphore(0).acquireUninterruptibly();

  /** From 2.55 on, a context keeps a software device only while some list of devices holds it. */
  private static final ThreadLocal<List<Pointer>> LISTS = ThreadLocal.withInitial(ArrayList::new);

  private static final SoftwareApi.DevicesChanged KEEP_LISTS =
      (removed, added, user) -> LISTS.get().addAll(List.of(removed, added));

  /** What differs from one unit or host to the next. */
  record Model(
      Calibration calibration,
      String firmware,
      String usb,
      boolean hasImu,
      String name,
      boolean takesExposure) {
    Model(Calibration calibration, String firmware, String usb, boolean hasImu) {
      this(calibration, firmware, usb, hasImu, "Intel RealSense D455", true);
    }

    Model named(String other) {
      return new Model(calibration, firmware, usb, hasImu, other, takesExposure);
    }

    Model refusingExposure() {
      return new Model(calibration, firmware, usb, hasImu, name, false);
    }

    static Model of(Calibration calibration) {
      return new Model(calibration, "5.13.0.50", "3.2", true);
    }

    Camera depthCamera() {
      Camera c = calibration.camera();
      return new Camera(
          c.width(), c.height(), 0.95 * c.fx(), 0.95 * c.fx(), c.cx() + 1, c.cy(), Distortion.NONE);
    }
  }

  private final SoftwareApi api = SoftwareApi.load();
  private final Pointer device = api.rs2_create_software_device(null);
  private final Pointer rgb = sensor("RGB Camera");
  private final Pointer stereo = sensor("Stereo Module");
  private final Pointer motion = sensor("Motion Module");
  private final Pointer colour;
  private final Pointer infrared;
  private final Pointer depth;
  private final List<Pointer> lists = new ArrayList<>();
  private Object guard = this;
  private Pointer gyro;
  private Pointer accel;
  private int domain = RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK;

  SoftwareCamera(Model model) {
    Camera camera = model.calibration().camera();
    if (api.rs2_supports_device_info(device, RS2_CAMERA_INFO_NAME, null) == 0) {
      api.rs2_software_device_register_info(device, RS2_CAMERA_INFO_NAME, model.name(), null);
    } else {
      api.rs2_software_device_update_info(device, RS2_CAMERA_INFO_NAME, model.name(), null);
    }
    api.rs2_software_device_register_info(device, RS2_CAMERA_INFO_SERIAL_NUMBER, "0421", null);
    api.rs2_software_device_register_info(
        device, RS2_CAMERA_INFO_FIRMWARE_VERSION, model.firmware(), null);
    api.rs2_software_device_register_info(
        device, RS2_CAMERA_INFO_USB_TYPE_DESCRIPTOR, model.usb(), null);
    api.rs2_software_sensor_add_option(stereo, RS2_OPTION_EMITTER_ENABLED, 0, 2, 1, 2, 1, null);
    api.rs2_software_sensor_add_option(
        stereo, RS2_OPTION_AUTO_EXPOSURE_LIMIT, 1, 200_000, 1, 200_000, 1, null);
    api.rs2_software_sensor_add_option(rgb, RS2_OPTION_ENABLE_AUTO_EXPOSURE, 0, 1, 1, 1, 1, null);
    api.rs2_software_sensor_add_option(
        rgb, RS2_OPTION_EXPOSURE, 1, 10_000, 1, 156, model.takesExposure() ? 1 : 0, null);
    api.rs2_software_sensor_add_option(rgb, RS2_OPTION_GAIN, 0, 128, 1, 64, 1, null);
    int fps = model.usb().startsWith("2") ? 10 : 30;
    colour = video(rgb, RS2_STREAM_COLOR, 0, RS2_FORMAT_YUYV, fps, camera);
    video(stereo, RS2_STREAM_INFRARED, 2, RS2_FORMAT_Y8, fps, camera);
    infrared = video(stereo, RS2_STREAM_INFRARED, 1, RS2_FORMAT_Y8, fps, model.depthCamera());
    depth = video(stereo, RS2_STREAM_DEPTH, 0, RS2_FORMAT_Z16, fps, model.depthCamera());
    place(depth, colour, COLOUR_FROM_DEPTH);
    place(infrared, depth, Se3.IDENTITY);
    if (model.hasImu()) {
      motionStream(RS2_STREAM_GYRO, 400);
      gyro = motionStream(RS2_STREAM_GYRO, 200);
      motionStream(RS2_STREAM_ACCEL, 63);
      accel = motionStream(RS2_STREAM_ACCEL, 250);
      place(colour, gyro, model.calibration().imuFromCamera());
    }
  }

  SoftwareCamera plugInto(long contextAddress) {
    Pointer context = new Pointer(contextAddress);
    api.rs2_set_devices_changed_callback(context, KEEP_LISTS, null, null);
    api.rs2_context_add_software_device(context, device, null);
    lists.addAll(LISTS.get());
    LISTS.remove();
    return this;
  }

  /** No frame is sent while the driver stops the device. */
  SoftwareCamera guardedBy(UsbBus bus) {
    guard = bus;
    return this;
  }

  /** As under a kernel that passes no metadata. */
  void withholdHardwareStamps() {
    domain = RS2_TIMESTAMP_DOMAIN_SYSTEM_TIME;
  }

  /** Unplugs it so that the driver's call to shut it down never returns from librealsense. */
  void unplugAndHang() {
    api.rs2_software_device_set_destruction_callback(device, HANG, null, null);
    close();
  }

  float emitter() {
    return api.rs2_get_option(stereo, RS2_OPTION_EMITTER_ENABLED, null);
  }

  boolean exposesColourItself() {
    return api.rs2_get_option(rgb, RS2_OPTION_ENABLE_AUTO_EXPOSURE, null) != 0;
  }

  int colourExposureUs() {
    return 100 * (int) api.rs2_get_option(rgb, RS2_OPTION_EXPOSURE, null);
  }

  float colourGain() {
    return api.rs2_get_option(rgb, RS2_OPTION_GAIN, null);
  }

  float infraredCapUs() {
    return api.rs2_get_option(stereo, RS2_OPTION_AUTO_EXPOSURE_LIMIT, null);
  }

  boolean followsTheWallClock() {
    return api.rs2_get_option(motion, RS2_OPTION_GLOBAL_TIME_ENABLED, null)
            + api.rs2_get_option(rgb, RS2_OPTION_GLOBAL_TIME_ENABLED, null)
        > 0;
  }

  void sendImu(int ticksUs, ImuSample sample) {
    sendMotion(gyro, ticksUs, sample.gyroRadPerS());
    sendMotion(accel, ticksUs, sample.accelMPerS2());
  }

  void sendColour(int ticksUs, GreyImage image) {
    sendVideo(
        rgb,
        colour,
        ticksUs,
        image.width(),
        image.height(),
        2,
        i -> 0x8000 | (image.pixels()[i] & 0xff));
  }

  void sendInfrared(int ticksUs, GreyImage image) {
    sendVideo(stereo, infrared, ticksUs, image.width(), image.height(), 1, i -> image.pixels()[i]);
  }

  void sendDepth(int ticksUs, DepthImage image) {
    sendVideo(
        stereo,
        depth,
        ticksUs,
        image.width(),
        image.height(),
        2,
        i -> Math.round(1000 * image.depthM()[i]));
  }

  @Override
  public void close() {
    lists.forEach(api::rs2_delete_device_list);
    List.of(rgb, stereo, motion).forEach(api::rs2_delete_sensor);
    api.rs2_delete_device(device);
  }

  private Pointer sensor(String name) {
    Pointer sensor = api.rs2_software_device_add_sensor(device, name, null);
    api.rs2_software_sensor_add_option(sensor, RS2_OPTION_GLOBAL_TIME_ENABLED, 0, 1, 1, 1, 1, null);
    return sensor;
  }

  private Pointer video(Pointer sensor, int type, int index, int format, int fps, Camera c) {
    SoftwareApi.VideoStream stream = new SoftwareApi.VideoStream();
    int bpp = format == RS2_FORMAT_Y8 ? 1 : 2;
    stream.mode =
        new int[] {type, index, IDS.incrementAndGet(), c.width(), c.height(), fps, bpp, format};
    stream.size = new int[] {c.width(), c.height()};
    copy(new double[] {c.cx(), c.cy(), c.fx(), c.fy()}, stream.pinhole, 0);
    stream.model = RS2_DISTORTION_INVERSE_BROWN_CONRADY;
    copy(Lenses.coefficientsOf(c.distortion()), stream.coefficients, 0);
    return api.rs2_software_sensor_add_video_stream(sensor, stream, null);
  }

  private Pointer motionStream(int type, int rateHz) {
    SoftwareApi.MotionStream stream = new SoftwareApi.MotionStream();
    stream.mode = new int[] {type, 0, IDS.incrementAndGet(), rateHz, RS2_FORMAT_MOTION_XYZ32F};
    return api.rs2_software_sensor_add_motion_stream(motion, stream, null);
  }

  private void place(Pointer from, Pointer to, Se3 toFromFrom) {
    SoftwareApi.Extrinsics extrinsics = new SoftwareApi.Extrinsics();
    for (int i = 0; i < 4; i++) {
      Vec3 part = i < 3 ? toFromFrom.rotation().matrix().column(i) : toFromFrom.translation();
      copy(part.toArray(), extrinsics.columnsThenTranslation, 3 * i);
    }
    api.rs2_register_extrinsics(from, to, extrinsics, null);
  }

  private void sendMotion(Pointer profile, int ticksUs, Vec3 v) {
    SoftwareApi.MotionFrame frame = new SoftwareApi.MotionFrame();
    ByteBuffer bytes = ByteBuffer.allocate(12).order(LITTLE_ENDIAN);
    bytes.putFloat((float) v.x()).putFloat((float) v.y()).putFloat((float) v.z());
    frame.data = SoftwareApi.handOver(bytes);
    frame.stampMs = Integer.toUnsignedLong(ticksUs) * 1e-3;
    frame.domain = domain;
    frame.profile = profile;
    send(guard, () -> api.rs2_software_sensor_on_motion_frame(motion, frame, null));
  }

  private void sendVideo(
      Pointer sensor,
      Pointer profile,
      int midExposureUs,
      int width,
      int height,
      int bpp,
      IntUnaryOperator pixel) {
    SoftwareApi.VideoFrame frame = new SoftwareApi.VideoFrame();
    frame.stride = width * bpp + ROW_PADDING;
    ByteBuffer bytes = ByteBuffer.allocate(frame.stride * height).order(LITTLE_ENDIAN);
    for (int i = 0; i < width * height; i++) {
      bytes.putShort(i / width * frame.stride + i % width * bpp, (short) pixel.applyAsInt(i));
    }
    frame.data = SoftwareApi.handOver(bytes);
    frame.bpp = bpp;
    // The firmware's own idea of the middle is taken to be wrong for colour, as it is reported to
    // be.
    boolean isManual = sensor.equals(rgb) && !exposesColourItself();
    int exposureUs = isManual ? colourExposureUs() : 2 * HALF_EXPOSURE_US;
    int readOutUs = midExposureUs + exposureUs / 2;
    frame.stampMs = Integer.toUnsignedLong(readOutUs) * 1e-3;
    frame.domain = domain;
    frame.profile = profile;
    api.rs2_software_sensor_set_metadata(
        sensor,
        RS2_FRAME_METADATA_SENSOR_TIMESTAMP,
        Integer.toUnsignedLong(isManual ? readOutUs : midExposureUs),
        null);
    api.rs2_software_sensor_set_metadata(
        sensor,
        RS2_FRAME_METADATA_ACTUAL_EXPOSURE,
        sensor.equals(rgb) ? exposureUs / 100 : exposureUs,
        null);
    send(guard, () -> api.rs2_software_sensor_on_video_frame(sensor, frame, null));
  }

  private static void send(Object lock, Runnable call) {
    synchronized (lock) {
      call.run();
    }
  }

  private static void copy(double[] values, float[] target, int offset) {
    for (int i = 0; i < values.length; i++) {
      target[offset + i] = (float) values[i];
    }
  }
}
