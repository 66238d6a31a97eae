package nerfvio.device.calibration;

import static nerfvio.device.calibration.CalibrationReport.fixed;
import static nerfvio.device.calibration.CalibrationReport.format;
import static nerfvio.device.calibration.CalibrationReport.paragraph;
import static nerfvio.device.calibration.CalibrationReport.row;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.recording.UnposedImages;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.mount.MountAngles;
import nerfvio.estimator.mount.MountFit;
import nerfvio.estimator.mount.MountSettings;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.slam.SurveyTrajectory;

/**
 * What {@code calibrate} says of the mount.
 *
 * @param text its part of the report; empty if there are neither wheels nor a stated mount
 * @param yaml the settings file, if the mount was found
 */
public record MountReport(String text, Optional<String> yaml) {
  private static final List<String> NAMES = List.of("x", "y", "height", "roll", "pitch", "yaw");

  // A value with a larger sigma is poorly measured.
  private static final double MEASURED_M = 0.015;
  private static final double MEASURED_DEG = 1;

  private static final long LATE_NS = Nanos.ofSeconds(0.05);

  public static MountReport of(SurveyTrajectory path, UnposedImages recording, Settings settings) {
    List<WheelSample> wheels = recording.wheels();
    if (settings.mount().isEmpty()) {
      return wheels.isEmpty()
          ? new MountReport("", Optional.empty())
          : notFound("none is stated. Give a rough one, as --set mount=X,Y,Z,ROLL,PITCH,YAW.");
    }
    if (wheels.isEmpty()) {
      return notFound("the recording has no wheel odometry. For a bag, set input.wheel_topic.");
    }
    Se3 stated = settings.mount().get();
    return MountFit.find(
            path,
            recording.frames(),
            wheels,
            stated,
            settings.mountLearning(),
            settings.filter().depthSigmaPerM())
        .map(
            fit ->
                new MountReport(
                    "\n" + table(stated, fit) + "\n" + notes(fit),
                    Optional.of(yaml(fit, settings.mountLearning()))))
        .orElseGet(
            () ->
                notFound(
                    "the wheels and the camera agree along less than a metre. Check that the"
                        + " wheels' samples are in m/s and rad/s, with the robot's signs, and on"
                        + " the IMU's clock."));
  }

  private static MountReport notFound(String why) {
    return new MountReport(
        "\n" + paragraph("The mount was not calibrated: " + why), Optional.empty());
  }

  private static String table(Se3 stated, MountFit fit) {
    double[] before = MountAngles.sixNumbers(stated);
    double[] found = MountAngles.sixNumbers(fit.baseFromImu().pose());
    double[] sigmas = MountAngles.sixSigmas(fit.baseFromImu().covariance());
    StringBuilder table =
        new StringBuilder(row("Mount", "Unit", "Stated", "Found", "Sigma", "Verdict"));
    for (int i = 0; i < NAMES.size(); i++) {
      boolean isLength = i < 3;
      double unit = isLength ? 1000 : 1;
      int places = isLength ? 1 : 2;
      double change =
          isLength ? found[i] - before[i] : Math.IEEEremainder(found[i] - before[i], 360);
      table.append(
          row(
              "Mount " + NAMES.get(i),
              isLength ? "mm" : "deg",
              fixed(unit * before[i], places),
              fixed(unit * found[i], places),
              fixed(unit * sigmas[i], places),
              Math.abs(change) > 3 * sigmas[i]
                  ? "corrected"
                  : sigmas[i] > (isLength ? MEASURED_M : MEASURED_DEG)
                      ? "poorly measured"
                      : "agrees"));
    }
    return table.toString();
  }

  private static String notes(MountFit fit) {
    double[] sigmas = MountAngles.sixSigmas(fit.baseFromImu().covariance());
    List<String> notes = new ArrayList<>();
    fit.mistake().ifPresent(mistake -> notes.add("Warning: the stated " + mistake + "."));
    notes.add(format("The wheels read %.3f m for each metre.", fit.wheelScale()));
    fit.wheelsLateNs()
        .ifPresent(
            lateNs ->
                notes.add(
                    Math.abs(lateNs) < LATE_NS
                        ? "Their stamps agree with the IMU's clock."
                        : format(
                            "Warning: their stamps are %.0f ms too %s. That was allowed for here,"
                                + " but a run takes them as they are.",
                            1e3 * Math.abs(Nanos.toSeconds(lateNs)),
                            lateNs > 0 ? "late" : "early")));
    if (Math.max(sigmas[0], sigmas[1]) > MEASURED_M) {
      notes.add("Only turns show x and y: turn the robot on the spot, once each way.");
    }
    if (fit.floorViews() == 0) {
      notes.add("No floor was recognised, so the height stays as stated.");
    }
    return paragraph(String.join(" ", notes));
  }

  private static String yaml(MountFit fit, MountSettings settings) {
    Se3 mount = fit.baseFromImu().pose();
    So3 q = mount.rotation();
    double[] sigmas = MountAngles.sixSigmas(fit.baseFromImu().covariance());
    return format(
        """
        # The IMU's pose in base_link. As X, Y, Z, ROLL, PITCH, YAW it is %s.
        mount: [%s]
        mount_learning:
          sigma_m: %s
          sigma_deg: %s
          base_height_m: %s
        """,
        MountAngles.text(mount),
        DoubleStream.concat(
                Arrays.stream(mount.translation().toArray()),
                DoubleStream.of(q.x(), q.y(), q.z(), q.w()))
            .mapToObj(value -> fixed(value, 6))
            .collect(Collectors.joining(", ")),
        fixed(
            Math.min(Arrays.stream(sigmas, 0, 3).max().orElseThrow(), MountSettings.MAX_SIGMA_M),
            4),
        fixed(
            Math.min(Arrays.stream(sigmas, 3, 6).max().orElseThrow(), MountSettings.MAX_SIGMA_DEG),
            2),
        fixed(settings.baseHeightM(), 4));
  }
}
