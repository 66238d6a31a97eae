package nerfvio.drivers.realsense;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_MOTION_XYZ32F;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_Y8;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_YUYV;
import static org.bytedeco.librealsense2.global.realsense2.RS2_FORMAT_Z16;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_AUTO_EXPOSURE_PRIORITY;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_EMITTER_ENABLED;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_GLOBAL_TIME_ENABLED;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_ACCEL;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_COLOR;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_DEPTH;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_GYRO;
import static org.bytedeco.librealsense2.global.realsense2.RS2_STREAM_INFRARED;
import static org.bytedeco.librealsense2.global.realsense2.rs2_close;
import static org.bytedeco.librealsense2.global.realsense2.rs2_open_multiple;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import nerfvio.drivers.realsense.CameraSettings.Imager;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;
import org.bytedeco.librealsense2.rs2_error;
import org.bytedeco.librealsense2.rs2_sensor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The modes in which a camera is to run. */
record Streams(
    StreamProfile image,
    StreamProfile gyro,
    StreamProfile accel,
    Optional<StreamProfile> depth,
    boolean emitter) {

  private static final Logger LOG = LoggerFactory.getLogger(Streams.class);

  /** Throws a {@link CameraFault} with advice if this camera and library cannot do the job. */
  static Streams choose(
      CameraDevice unit, Librealsense library, CameraSettings settings, boolean withDepth) {
    library.requireFitFor(unit.info().firmware());
    boolean colour = settings.imager() == Imager.COLOUR;
    return new Streams(
        colour
            ? video(unit, settings, RS2_STREAM_COLOR, RS2_FORMAT_YUYV, "colour")
            : video(unit, settings, RS2_STREAM_INFRARED, RS2_FORMAT_Y8, "infrared"),
        motion(unit, RS2_STREAM_GYRO, settings.imuHz()),
        motion(unit, RS2_STREAM_ACCEL, settings.imuHz()),
        withDepth ? depth(unit, settings) : Optional.empty(),
        // The dots move with the camera, so an infrared tracker would take it to be at rest.
        colour && settings.surveyEmitter());
  }

  /**
   * Starts the streams, which run until the unit is closed. Depth that fails to start is left out
   * where it can be.
   */
  void start(CameraDevice unit, FrameCallback.Receivers receivers) {
    Stream.concat(Stream.of(gyro, accel, image), depth.stream())
        .collect(groupingBy(StreamProfile::sensor, LinkedHashMap::new, toList()))
        .forEach(
            (sensor, profiles) -> {
              try {
                start(unit, sensor, profiles, receivers);
              } catch (CameraFault fault) {
                if (!profiles.equals(depth.stream().toList())) {
                  throw fault;
                }
                LOG.warn("Going on without depth: {}", fault.getMessage());
              }
            });
  }

  private void start(
      CameraDevice unit,
      rs2_sensor sensor,
      List<StreamProfile> profiles,
      FrameCallback.Receivers receivers) {
    SensorOptions options = new SensorOptions(sensor);
    // Global time would follow the wall clock's steps.
    options.turn(RS2_OPTION_GLOBAL_TIME_ENABLED, false);
    // With this priority on, the frame rate drops in dim light and the images blur.
    options.turn(RS2_OPTION_AUTO_EXPOSURE_PRIORITY, false);
    options.turn(RS2_OPTION_EMITTER_ENABLED, emitter);
    open(sensor, profiles);
    unit.onClose(() -> NativeCalls.attempt(e -> rs2_close(sensor, e)));
    FrameCallback.start(unit, sensor, receivers);
  }

  /**
   * Returns the depth mode nearest to the image's. The infrared imager also measures the depth, so
   * those two share a mode.
   */
  private static Optional<StreamProfile> depth(CameraDevice unit, CameraSettings settings) {
    ToIntFunction<StreamProfile> distancePx =
        mode ->
            Math.abs(mode.width() - settings.width()) + Math.abs(mode.height() - settings.height());
    Optional<StreamProfile> nearest =
        unit.profiles(RS2_STREAM_DEPTH)
            .filter(mode -> mode.format() == RS2_FORMAT_Z16 && mode.rateHz() == settings.fps())
            .filter(mode -> settings.imager() == Imager.COLOUR || distancePx.applyAsInt(mode) == 0)
            .min(Comparator.comparingInt(distancePx));
    if (nearest.isEmpty()) {
      LOG.warn(
          "Going on without depth: the camera offers none with images of {}",
          mode(settings.width(), settings.height(), settings.fps()));
    }
    return nearest;
  }

  private static StreamProfile video(
      CameraDevice unit, CameraSettings settings, int stream, int format, String name) {
    // Index 2 is the right infrared imager.
    List<StreamProfile> offered =
        unit.profiles(stream).filter(p -> p.format() == format && p.index() < 2).toList();
    String wanted = mode(settings.width(), settings.height(), settings.fps());
    for (StreamProfile profile : offered) {
      if (mode(profile).equals(wanted)) {
        return profile;
      }
    }
    throw new CameraFault(
        "the camera offers no "
            + name
            + " images of "
            + wanted
            + (unit.info().onUsb2()
                ? " over USB 2; use a USB 3 port and cable, and push the plug in briskly"
                : offered.stream().map(Streams::mode).collect(joining(", ", "; it has [", "]"))));
  }

  private static String mode(StreamProfile profile) {
    return mode(profile.width(), profile.height(), profile.rateHz());
  }

  private static String mode(int width, int height, int fps) {
    return width + "x" + height + "@" + fps;
  }

  private static StreamProfile motion(CameraDevice unit, int stream, int wantedHz) {
    return unit.profiles(stream)
        .filter(profile -> profile.format() == RS2_FORMAT_MOTION_XYZ32F)
        .min(
            Comparator.comparing((StreamProfile profile) -> profile.rateHz() < wantedHz)
                .thenComparingInt(profile -> Math.abs(profile.rateHz() - wantedHz)))
        .orElseThrow(
            () ->
                new CameraFault("librealsense sees no IMU in the camera; " + Librealsense.ADVICE));
  }

  private static void open(rs2_sensor sensor, List<StreamProfile> profiles) {
    Pointer[] handles = profiles.stream().map(StreamProfile::handle).toArray(Pointer[]::new);
    try (PointerPointer<Pointer> list = new PointerPointer<>(handles);
        PointerPointer<rs2_error> error = new PointerPointer<>(1)) {
      error.put(0, new Pointer());
      rs2_open_multiple(sensor, list, handles.length, error);
      NativeCalls.check(error.get(rs2_error.class, 0));
    }
  }
}
