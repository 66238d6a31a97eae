package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.RS2_DISTORTION_BROWN_CONRADY;
import static org.bytedeco.librealsense2.global.realsense2.RS2_DISTORTION_INVERSE_BROWN_CONRADY;
import static org.bytedeco.librealsense2.global.realsense2.RS2_DISTORTION_MODIFIED_BROWN_CONRADY;
import static org.bytedeco.librealsense2.global.realsense2.RS2_DISTORTION_NONE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_EXTENSION_VIDEO_PROFILE;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_extrinsics;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_stream_profile_data;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_video_stream_intrinsics;
import static org.bytedeco.librealsense2.global.realsense2.rs2_get_video_stream_resolution;
import static org.bytedeco.librealsense2.global.realsense2.rs2_stream_profile_is;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.bytedeco.librealsense2.rs2_extrinsics;
import org.bytedeco.librealsense2.rs2_intrinsics;
import org.bytedeco.librealsense2.rs2_sensor;
import org.bytedeco.librealsense2.rs2_stream_profile;

/**
 * One mode of one stream, with its factory calibration. Valid while its {@link CameraDevice} is
 * open.
 *
 * @param stream an RS2_STREAM constant
 * @param format an RS2_FORMAT constant
 * @param width 0 for the IMU
 */
record StreamProfile(
    rs2_sensor sensor,
    rs2_stream_profile handle,
    int stream,
    int format,
    int index,
    int rateHz,
    int width,
    int height) {

  static StreamProfile of(rs2_sensor sensor, rs2_stream_profile handle) {
    int[] stream = {0};
    int[] format = {0};
    int[] index = {0};
    int[] rateHz = {0};
    int[] width = {0};
    int[] height = {0};
    NativeCalls.run(
        e -> rs2_get_stream_profile_data(handle, stream, format, index, new int[1], rateHz, e));
    if (NativeCalls.get(e -> rs2_stream_profile_is(handle, RS2_EXTENSION_VIDEO_PROFILE, e)) != 0) {
      NativeCalls.run(e -> rs2_get_video_stream_resolution(handle, width, height, e));
    }
    return new StreamProfile(
        sensor, handle, stream[0], format[0], index[0], rateHz[0], width[0], height[0]);
  }

  Camera camera() {
    try (rs2_intrinsics k = new rs2_intrinsics()) {
      NativeCalls.run(e -> rs2_get_video_stream_intrinsics(handle, k, e));
      return new Camera(k.width(), k.height(), k.fx(), k.fy(), k.ppx(), k.ppy(), lens(k));
    }
  }

  /** Returns the transform from the other stream's frame into this one's. */
  Se3 from(StreamProfile other) {
    try (rs2_extrinsics t = new rs2_extrinsics()) {
      NativeCalls.run(e -> rs2_get_extrinsics(other.handle, handle, t, e));
      return new Se3(
          So3.of(Mat3.ofColumns(column(t, 0), column(t, 1), column(t, 2))),
          new Vec3(t.translation(0), t.translation(1), t.translation(2)));
    }
  }

  private static Vec3 column(rs2_extrinsics t, int i) {
    return new Vec3(t.rotation(3 * i), t.rotation(3 * i + 1), t.rotation(3 * i + 2));
  }

  private static Distortion lens(rs2_intrinsics k) {
    // In spite of its name, librealsense projects with the "inverse" model forwards too.
    return switch (k.model()) {
      case RS2_DISTORTION_NONE -> Distortion.NONE;
      case RS2_DISTORTION_BROWN_CONRADY,
          RS2_DISTORTION_INVERSE_BROWN_CONRADY,
          RS2_DISTORTION_MODIFIED_BROWN_CONRADY ->
          new Distortion.RadialTangential(
              k.coeffs(0), k.coeffs(1), k.coeffs(2), k.coeffs(3), k.coeffs(4));
      default -> throw new CameraFault("the camera's lens model " + k.model() + " is unknown");
    };
  }
}
