package nerfvio.device.calibration;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.slam.SurveyTrajectory;

/**
 * The report of {@code calibrate}: the estimated values, their sigmas, and the motions that would
 * improve them.
 */
public final class CalibrationReport {
  /** A real camera's tracks fit to a few tenths of a pixel. */
  private static final double POOR_FIT_PX = 0.7;

  private static final int LINE_WIDTH = 96;
  private static final String ROW = "%-26s %-5s %11s %11s %9s  %s";

  private final SurveyTrajectory path;
  private final boolean hasDepth;
  private final List<ReportedValue> values;

  /**
   * @param prior the covariance of the stated calibration
   */
  public CalibrationReport(
      Calibration stated, CalibrationCovariance prior, SurveyTrajectory path, boolean hasDepth) {
    this.path = path;
    this.hasDepth = hasDepth;
    values =
        ReportedValue.allOf(stated, path.calibration(), prior).stream()
            .filter(
                value ->
                    value.part() != CalibrationPart.THIRD_RADIAL
                        || stated.camera().distortion() instanceof Distortion.RadialTangential)
            .filter(value -> hasDepth || value.part() != CalibrationPart.DEPTH_WARP)
            .toList();
  }

  public String text() {
    return String.join("\n", summary(), table(), motions(), notes());
  }

  private String summary() {
    Trajectory poses = path.mapFromImu();
    long poorlyMeasured = values.stream().filter(ReportedValue::isPoorlyMeasured).count();
    long free = values.stream().filter(value -> !value.isFixed()).count();
    return paragraph(
        format(
                "The walk took %.0f s and %.1f m, and its corners fit to %.2f px. ",
                Nanos.toSeconds(poses.endNs() - poses.startNs()), path.lengthM(), path.errorPx())
            + (poorlyMeasured == 0
                ? format("It measured all %d values.", free)
                : format(
                    "It measured %d of %d values. The others are known little better than before, but the files are safe to use, since they carry each sigma.",
                    free - poorlyMeasured, free)));
  }

  private String table() {
    StringBuilder table =
        new StringBuilder(row("Value", "Unit", "Stated", "Found", "Sigma", "Verdict"));
    for (ReportedValue value : values) {
      // The sigma gets two digits, and the values end at the same place.
      int places =
          value.isFixed()
              ? 4
              : Math.max(0, Math.min(1 - (int) Math.floor(Math.log10(value.sigma())), 7));
      table.append(
          row(
              value.name(),
              value.unit(),
              fixed(value.stated(), places),
              fixed(value.found(), places),
              fixed(value.sigma(), places),
              assessment(value)));
    }
    return table.toString();
  }

  private static String assessment(ReportedValue value) {
    if (value.isFixed()) {
      return "held by the settings";
    }
    if (value.isCorrected()) {
      return "corrected";
    }
    return value.isPoorlyMeasured() ? "poorly measured" : "agrees";
  }

  private String motions() {
    StringBuilder table =
        new StringBuilder(
            format(
                "%-26s %9s %9s\n",
                format("Swing within %.0f s", WalkMotion.WINDOW_S), "Seen", "Needed"));
    List<WalkMotion> missing = new ArrayList<>();
    for (WalkMotion motion : WalkMotion.values()) {
      double peakToPeak = motion.peakToPeak(path.mapFromCamera());
      // The value is rounded down, so that one just below the minimum does not print as the
      // minimum.
      double shown =
          motion.isRotation() ? Math.floor(peakToPeak) : Math.floor(100 * peakToPeak) / 100;
      String amount = motion.isRotation() ? "%5.0f deg" : "%5.2f m/s";
      table.append(
          format(
              "%-26s %s %s",
              motion.label, format(amount, shown), format(amount, motion.minPeakToPeak)));
      if (peakToPeak < motion.minPeakToPeak) {
        missing.add(motion);
        table.append("  missing");
      }
      table.append("\n");
    }
    return table + "\n" + advice(missing);
  }

  private String advice(List<WalkMotion> missing) {
    boolean isComplete = values.stream().noneMatch(ReportedValue::isPoorlyMeasured);
    if (missing.isEmpty()) {
      return paragraph(
          isComplete
              ? "No motion was missing."
              : "No motion was missing. To measure the rest, walk for longer, move more briskly, and keep textured things 1 to 3 m away.");
    }
    String opening =
        isComplete
            ? "Some motion was missing, but the rest made up for it. For smaller sigmas, record"
            : "Some motion was missing. Record";
    return paragraph(
            opening + " again with the box in your hands, and do each of these several times:")
        + missing.stream()
            .map(motion -> "-" + paragraph(advice(motion)).indent(2).substring(1))
            .collect(Collectors.joining());
  }

  private String advice(WalkMotion motion) {
    List<String> parts =
        values.stream()
            .filter(value -> value.isPoorlyMeasured() && motion.makesObservable(value.part()))
            .map(value -> nameOf(value.part()))
            .distinct()
            .toList();
    return motion.label
        + ": "
        + motion.advice
        + "."
        + (parts.isEmpty() ? "" : " That measures " + listed(parts) + ".");
  }

  private String notes() {
    List<String> notes = new ArrayList<>();
    if (path.errorPx() > POOR_FIT_PX) {
      notes.add(
          "Warning: the corners fit poorly, so the values may be further off than their sigmas say. Check the lens model, add light, and move more gently.");
    }
    if (path.timeShiftWanderS() > 0) {
      notes.add(
          format(
              "Warning: the time shift wandered by %.1f ms (RMS) during the walk, so the camera and the IMU do not share a clock. The value given is its mean.",
              1e3 * path.timeShiftWanderS()));
    }
    path.warnings().forEach(warning -> notes.add("Warning: " + warning + "."));
    if (path.calibration().camera().distortion() instanceof Distortion.RadialTangential lens
        && lens.k3() != 0) {
      notes.add(
          "This lens has a fifth distortion coefficient, k3, which nerfvio and OpenCV read but Kalibr's own model lacks.");
    }
    if (!hasDepth) {
      notes.add("No depth images were used, so the depth's warp stays as stated.");
    }
    notes.add(
        "Sigma is the standard deviation of the value found. Positions and turns are along the IMU's axes, and a turn counts from the stated rotation. No walk can tell a turn of the camera from the same turn of both the gyro and the accelerometer, so those sigmas have a floor. That does no harm as long as the two files are used together.");
    return notes.stream().map(CalibrationReport::paragraph).collect(Collectors.joining());
  }

  private static String nameOf(CalibrationPart part) {
    return switch (part) {
      case EXTRINSICS -> "the camera's place";
      case TIME_SHIFT -> "the time shift";
      case READOUT -> "the readout time";
      case FOCAL_LENGTH -> "the focal length";
      case PRINCIPAL_POINT -> "the principal point";
      case DISTORTION, THIRD_RADIAL -> "the distortion";
      case DEPTH_WARP -> "the depth's warp";
      case GYRO_MATRIX -> "the gyro";
      case ACCEL_MATRIX -> "the accelerometer";
    };
  }

  private static String listed(List<String> names) {
    int last = names.size() - 1;
    return last == 0
        ? names.get(0)
        : String.join(", ", names.subList(0, last)) + " and " + names.get(last);
  }

  static String row(Object... cells) {
    return format(ROW, cells) + "\n";
  }

  /** Formats a number, without the minus sign of a value that rounds to zero. */
  static String fixed(double number, int places) {
    return BigDecimal.valueOf(number).setScale(places, RoundingMode.HALF_EVEN).toPlainString();
  }

  static String paragraph(String text) {
    return text.replaceAll("(.{1," + LINE_WIDTH + "})(?: |$)", "$1\n");
  }

  static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}
