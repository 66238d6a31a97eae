package nerfvio.drivers.calibration;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.Nanos;

/** Prints any calibration in one convention, so that an inverted transform is plain to see. */
public final class RigDescription {
  private RigDescription() {}

  public static String of(StatedRig rig) {
    StringBuilder text = new StringBuilder();
    rig.cameras()
        .forEach(
            (index, camera) ->
                text.append("cam" + index + ", from " + camera.source() + "\n")
                    .append(of(index, camera)));
    rig.imu().ifPresent(imu -> text.append("imu0, from " + imu.source() + "\n").append(of(imu)));
    return text.toString();
  }

  public static String of(Camera camera) {
    return field("Size", camera.width() + "×" + camera.height())
        + field(
            "Intrinsics",
            String.format(
                Locale.ROOT,
                "fx %.3f, fy %.3f, cx %.3f, cy %.3f px",
                camera.fx(),
                camera.fy(),
                camera.cx(),
                camera.cy()))
        + field(
            "Distortion",
            Lenses.nameOf(camera.distortion())
                + " "
                + brief(Lenses.coefficientsOf(camera.distortion())));
  }

  /** One labelled line of a description. */
  public static String field(String label, String value) {
    return String.format(Locale.ROOT, "  %-12s %s\n", label, value);
  }

  private static String of(int index, StatedCamera camera) {
    return of(camera.camera())
        + (camera.topic().isEmpty() ? "" : field("Topic", FileFaults.printable(camera.topic())))
        + camera
            .imuFromCamera()
            .map(RigDescription::extrinsics)
            .orElse(field("T_imu_cam", "not stated"))
        + camera
            .firstFromCamera()
            .filter(pose -> index > 0)
            .map(
                pose ->
                    field(
                        "In cam0",
                        vector(pose.translation())
                            + " m, turned by "
                            + String.format(
                                Locale.ROOT,
                                "%.2f°",
                                Math.toDegrees(pose.rotation().log().norm()))))
            .orElse("")
        + field(
            "Time shift",
            camera
                .timeShiftNs()
                .map(
                    shiftNs ->
                        String.format(
                            Locale.ROOT, "t_imu = t_cam %+.6f s", Nanos.toSeconds(shiftNs)))
                .orElse("not stated"))
        + of(camera.extras());
  }

  private static String of(ExtraCameraParameters stated) {
    return stated.readoutS().map(s -> field("Readout", Numbers.brief(1e3 * s) + " ms")).orElse("")
        + stated.depthWarp().map(warp -> field("Depth warp", brief(warp.toArray()))).orElse("")
        + stated.covariance().map(known -> field("Covariance", "stated")).orElse("");
  }

  private static String of(ImuIntrinsics intrinsics) {
    double[] both = intrinsics.toArray();
    return field("Gyro fix", brief(Arrays.copyOfRange(both, 0, 9)))
        + field("Accel fix", brief(Arrays.copyOfRange(both, 9, 18)));
  }

  private static String brief(double[] values) {
    return Arrays.stream(values).mapToObj(Numbers::brief).toList().toString();
  }

  private static String extrinsics(Se3 imuFromCamera) {
    double[] m = RigidTransforms.toMatrix(imuFromCamera);
    StringBuilder text =
        new StringBuilder(field("T_imu_cam", "the camera's pose in the IMU's frame"));
    for (int at = 0; at < 12; at += 4) {
      text.append(
          field(
              "",
              Arrays.stream(m, at, at + 4)
                  .mapToObj(value -> String.format(Locale.ROOT, "%9s", rounded(value, 5)))
                  .collect(Collectors.joining(" "))));
    }
    So3 rotation = imuFromCamera.rotation();
    return text
        + field(
            "Mounting",
            "looks along the IMU's "
                + nearestAxis(rotation.apply(Vec3.Z))
                + ", image up is "
                + nearestAxis(rotation.apply(Vec3.Y.negated()))
                + ", at "
                + vector(imuFromCamera.translation())
                + " m");
  }

  private static String of(StatedImu imu) {
    List<String> densities =
        IntStream.range(0, 4).mapToDouble(imu::density).mapToObj(Numbers::brief).toList();
    return (imu.topic().isEmpty() ? "" : field("Topic", FileFaults.printable(imu.topic())))
        + field(
            "Gyro",
            "noise "
                + densities.get(0)
                + " rad/s/√Hz, random walk "
                + densities.get(1)
                + " rad/s²/√Hz")
        + field(
            "Accel",
            "noise "
                + densities.get(2)
                + " m/s²/√Hz, random walk "
                + densities.get(3)
                + " m/s³/√Hz")
        + imu.sampleRateHz()
            .map(
                rateHz ->
                    field(
                        "Per sample",
                        (imu.keys().get(0)
                                + " "
                                + Numbers.brief(imu.noiseValues().get(0))
                                + " and ")
                            + (imu.keys().get(2) + " " + Numbers.brief(imu.noiseValues().get(2)))
                            + (", here at "
                                + Numbers.brief(rateHz)
                                + " Hz; a replay takes its own rate")))
            .orElse("")
        + imu.intrinsics()
            .filter(stated -> !stated.equals(ImuIntrinsics.IDEAL))
            .map(RigDescription::of)
            .orElse("")
        + (imu.noiseValues().stream().allMatch(noise -> noise > 0)
            ? ""
            : field("Fault", "noise figures must be above zero"));
  }

  private static String nearestAxis(Vec3 direction) {
    int axis =
        IntStream.range(0, 3)
            .boxed()
            .max(Comparator.comparingDouble(i -> Math.abs(direction.get(i))))
            .orElseThrow();
    return (direction.get(axis) < 0 ? "-" : "+") + "xyz".charAt(axis);
  }

  private static String vector(Vec3 vector) {
    return Arrays.stream(vector.toArray())
        .mapToObj(value -> rounded(value, 4))
        .collect(Collectors.joining(", ", "(", ")"));
  }

  /** Formats a number, without the minus sign of a value that rounds to zero. */
  private static String rounded(double value, int decimals) {
    return String.format(Locale.ROOT, "%." + decimals + "f", value)
        .replaceFirst("^-(0\\.0+)$", "$1");
  }
}
