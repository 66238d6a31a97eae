package nerfvio.drivers.fieldlog;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.drivers.bag.Packer;
import nerfvio.drivers.calibration.Lenses;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.ros.Cdr;
import nerfvio.drivers.ros.EstimateMessages;
import nerfvio.drivers.ros.EstimateMessages.Diagnostic;
import nerfvio.drivers.ros.EstimateMessages.Level;
import nerfvio.drivers.ros.StampedTransform;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/** Turns samples and poses into the messages of {@link RosTypes}. */
final class RosMessages {

  private final LogContext context;
  private final String body;

  RosMessages(LogContext context) {
    this.context = context;
    body = context.baseFromImu().isPresent() ? "base_link" : "imu";
  }

  List<Entry> png(long stampNs, GreyImage image) {
    return image(stampNs, "png", ImageFiles.encodePng(image));
  }

  List<Entry> jpeg(long stampNs, GreyImage image, double quality) {
    return image(stampNs, "jpeg", ImageFiles.encodeJpeg(image, quality));
  }

  /** Encodes millimetres as compressed_depth_image_transport does: an unused header, then a PNG. */
  Entry depth(long stampNs, DepthImage depth) {
    byte[] data = new Packer().raw(new byte[12]).raw(ImageFiles.encodePng(depth)).toByteArray();
    Cdr message =
        new Cdr().header(stampNs, "camera").string("16UC1; compressedDepth png").octets(data);
    return new Entry(Channel.DEPTH, stampNs, message.toBytes());
  }

  Entry imu(ImuSample sample) {
    // In ROS, a covariance that starts with −1 means "no such reading", and zeros mean "unknown".
    Cdr message =
        new Cdr()
            .header(sample.stampNs(), "imu")
            .doubles(0, 0, 0, 1)
            .doubles(-1, 0, 0, 0, 0, 0, 0, 0, 0)
            .vector(sample.gyroRadPerS())
            .doubles(new double[9])
            .vector(sample.accelMPerS2())
            .doubles(new double[9]);
    return new Entry(Channel.IMU, sample.stampNs(), message.toBytes());
  }

  Entry wheel(WheelSample sample) {
    Cdr message =
        new Cdr()
            .header(sample.stampNs(), "base_link")
            .vector(sample.linearMPerS())
            .vector(sample.angularRadPerS());
    return new Entry(Channel.WHEEL, sample.stampNs(), message.toBytes());
  }

  /** One status, with a value for each reason. */
  Entry state(long stampNs, LocalizationState state, List<String> reasons) {
    Diagnostic status =
        new Diagnostic(
            Level.of(state),
            "nerfvio",
            state.label(),
            "",
            reasons.stream().map(reason -> Map.entry("reason", reason)).toList());
    return new Entry(
        Channel.STATE, stampNs, EstimateMessages.diagnostics(stampNs, List.of(status)));
  }

  /** The poses of one instant, and REP-105's tree: map, odom, base_link, imu, camera. */
  List<Entry> poses(PoseEstimate inOdom, Optional<PoseEstimate> inMap) {
    List<Entry> entries = new ArrayList<>(List.of(odometry(Channel.ODOM, "odom", inOdom)));
    long stampNs = inOdom.stampNs();
    List<StampedTransform> links = new ArrayList<>();
    inMap.ifPresent(
        pose -> {
          entries.add(odometry(Channel.POSE, "map", pose));
          Se3 mapFromOdom = pose.parentFromChild().times(inOdom.parentFromChild().inverse());
          links.add(new StampedTransform(stampNs, "map", "odom", mapFromOdom));
        });
    links.add(new StampedTransform(stampNs, "odom", body, inOdom.parentFromChild()));
    context
        .baseFromImu()
        .ifPresent(mount -> links.add(new StampedTransform(stampNs, body, "imu", mount)));
    links.add(
        new StampedTransform(stampNs, "imu", "camera", context.calibration().imuFromCamera()));
    entries.add(new Entry(Channel.TF, stampNs, StampedTransform.message(links)));
    return entries;
  }

  private Entry odometry(Channel channel, String frame, PoseEstimate pose) {
    return new Entry(channel, pose.stampNs(), EstimateMessages.odometry(frame, body, pose));
  }

  private List<Entry> image(long stampNs, String format, byte[] file) {
    Cdr message = new Cdr().header(stampNs, "camera").string(format).octets(file);
    return List.of(cameraInfo(stampNs), new Entry(Channel.IMAGE, stampNs, message.toBytes()));
  }

  private Entry cameraInfo(long stampNs) {
    Camera c = context.calibration().camera();
    boolean fisheye = c.distortion() instanceof Distortion.Equidistant;
    double[] coefficients = Arrays.copyOf(Lenses.coefficientsOf(c.distortion()), fisheye ? 4 : 5);
    Cdr message =
        new Cdr()
            .header(stampNs, "camera")
            .ints(c.height(), c.width())
            .string(fisheye ? "equidistant" : "plumb_bob")
            .ints(coefficients.length)
            .doubles(coefficients)
            .doubles(c.fx(), 0, c.cx(), 0, c.fy(), c.cy(), 0, 0, 1)
            .doubles(1, 0, 0, 0, 1, 0, 0, 0, 1)
            .doubles(c.fx(), 0, c.cx(), 0, 0, c.fy(), c.cy(), 0, 0, 0, 1, 0)
            .ints(0, 0, 0, 0, 0, 0) // no binning, and no region of interest
            .bool(false);
    return new Entry(Channel.CAMERA_INFO, stampNs, message.toBytes());
  }
}
