package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_YUYV;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FRAME_METADATA_ACTUAL_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FRAME_METADATA_SENSOR_TIMESTAMP;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_ACCEL;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_DEPTH;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_GYRO;
import static org.bytedeco.librealsense2.global.realsense2.RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK;
import static org.bytedeco.librealsense2.global.realsense2.rs2_depth_frame_get_units;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_data;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_metadata;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_stream_profile;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_stride_in_bytes;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_timestamp;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_frame_timestamp_domain;
import static org.bytedeco.librealsense2.global.realsense2.rs2_release_frame;
import static org.bytedeco.librealsense2.global.realsense2.rs2_start;
import static org.bytedeco.librealsense2.global.realsense2.rs2_stop;
import static org.bytedeco.librealsense2.global.realsense2.rs2_supports_frame_metadata;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.librealsense2.rs2_frame;
import org.bytedeco.librealsense2.rs2_frame_callback_ptr;
import org.bytedeco.librealsense2.rs2_sensor;

/**
 * Copies frames out of librealsense, on its threads. There is one for the whole process, because
 * JavaCPP has only ten callback slots, and a hung sensor may call at any later time.
 */
final class FrameCallback extends rs2_frame_callback_ptr {
  private static final int MAX_HALF_EXPOSURE_US = 100_000;
  private static final Map<Long, Receivers> RECEIVERS_BY_SENSOR = new ConcurrentHashMap<>();
  private static final FrameCallback INSTANCE = new FrameCallback();

  /** Where the frames of one streaming session go. */
  record Receivers(SampleIntake intake, ExposureControl exposure) {}

  /** Streams from an opened sensor until the unit is closed. */
  static void start(CameraDevice unit, rs2_sensor sensor, Receivers receivers) {
    RECEIVERS_BY_SENSOR.put(sensor.address(), receivers);
    unit.onClose(
        () -> {
          RECEIVERS_BY_SENSOR.remove(sensor.address());
          NativeCalls.attempt(e -> rs2_stop(sensor, e));
        });
    NativeCalls.run(e -> rs2_start(sensor, INSTANCE, sensor, e));
  }

  @Override
  public void call(rs2_frame frame, Pointer sensor) {
    Receivers receivers = RECEIVERS_BY_SENSOR.get(sensor.address());
    try {
      keepPriority();
      if (receivers != null) {
        read(frame, new rs2_sensor(sensor), receivers.intake(), receivers.exposure());
      }
    } finally {
      rs2_release_frame(frame);
    }
  }

  /**
   * librealsense's threads inherit the driver's priority, but the JVM gives a thread the normal one
   * when it attaches for its first callback.
   */
  private static void keepPriority() {
    if (Thread.currentThread().getPriority() == Thread.NORM_PRIORITY) {
      ThreadRole.REALSENSE.adoptPriority();
    }
  }

  private static void read(
      rs2_frame frame, rs2_sensor sensor, SampleIntake intake, ExposureControl exposure) {
    try {
      if (NativeCalls.get(e -> rs2_get_frame_timestamp_domain(frame, e))
          != RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK) {
        intake.unstamped();
        return;
      }
      StreamProfile profile =
          StreamProfile.of(sensor, NativeCalls.get(e -> rs2_get_frame_stream_profile(frame, e)));
      int ticksUs =
          (int) Math.round(1000 * NativeCalls.get(e -> rs2_get_frame_timestamp(frame, e)));
      switch (profile.stream()) {
        case RS2_STREAM_GYRO -> intake.gyro(ticksUs, vector(frame));
        case RS2_STREAM_ACCEL -> intake.accel(ticksUs, vector(frame));
        case RS2_STREAM_DEPTH ->
            intake.depth(midExposure(frame, ticksUs, false), () -> depth(frame, profile));
        default -> {
          GreyImage image = grey(frame, profile);
          intake.image(midExposure(frame, ticksUs, exposure.isManual()), image);
          exposure.see(image);
        }
      }
    } catch (RuntimeException e) {
      // An exception must not unwind through librealsense's thread.
      intake.unreadable(e);
    }
  }

  /**
   * A frame's own stamp is the start of its read-out, which moves with the exposure time. The
   * firmware also states the middle of the exposure, but knows it only for the infrared imagers.
   */
  private static int midExposure(rs2_frame frame, int readOutUs, boolean isManualColour) {
    Optional<Long> earlierUs =
        isManualColour
            ? metadata(frame, RS2_FRAME_METADATA_ACTUAL_EXPOSURE)
                .map(units -> units * ExposureControl.COLOUR_UNIT_US / 2)
            : metadata(frame, RS2_FRAME_METADATA_SENSOR_TIMESTAMP)
                .map(middleUs -> (long) (readOutUs - middleUs.intValue()));
    return readOutUs
        - earlierUs.filter(us -> us >= 0 && us <= MAX_HALF_EXPOSURE_US).orElse(0L).intValue();
  }

  private static Optional<Long> metadata(rs2_frame frame, int key) {
    return NativeCalls.get(e -> rs2_supports_frame_metadata(frame, key, e)) == 0
        ? Optional.empty()
        : Optional.of(NativeCalls.get(e -> rs2_get_frame_metadata(frame, key, e)));
  }

  private static Vec3 vector(rs2_frame frame) {
    ByteBuffer data = data(frame, 3 * Float.BYTES);
    return new Vec3(data.getFloat(), data.getFloat(), data.getFloat());
  }

  private static GreyImage grey(rs2_frame frame, StreamProfile profile) {
    int stride = NativeCalls.get(e -> rs2_get_frame_stride_in_bytes(frame, e));
    ByteBuffer data = data(frame, stride * profile.height());
    // Every other byte of YUYV is the brightness.
    int step = profile.format() == RS2_FORMAT_YUYV ? 2 : 1;
    int width = profile.width();
    byte[] pixels = new byte[width * profile.height()];
    for (int y = 0; y < profile.height(); y++) {
      for (int x = 0; x < width; x++) {
        pixels[y * width + x] = data.get(y * stride + x * step);
      }
    }
    return new GreyImage(width, profile.height(), pixels);
  }

  private static DepthImage depth(rs2_frame frame, StreamProfile profile) {
    int stride = NativeCalls.get(e -> rs2_get_frame_stride_in_bytes(frame, e));
    ByteBuffer data = data(frame, stride * profile.height());
    float unitM = NativeCalls.get(e -> rs2_depth_frame_get_units(frame, e));
    int width = profile.width();
    float[] depthM = new float[width * profile.height()];
    for (int y = 0; y < profile.height(); y++) {
      for (int x = 0; x < width; x++) {
        depthM[y * width + x] = ImageFiles.depthM(data.getShort(y * stride + 2 * x), unitM);
      }
    }
    return new DepthImage(width, profile.height(), depthM);
  }

  private static ByteBuffer data(rs2_frame frame, int bytes) {
    BytePointer data = new BytePointer(NativeCalls.<Pointer>get(e -> rs2_get_frame_data(frame, e)));
    return data.capacity(bytes).asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }
}
