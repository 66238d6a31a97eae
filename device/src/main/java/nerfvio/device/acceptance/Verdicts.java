package nerfvio.device.acceptance;

import static nerfvio.device.doctor.CheckResult.fail;
import static nerfvio.device.doctor.CheckResult.ok;
import static nerfvio.device.doctor.CheckResult.skip;
import static nerfvio.device.doctor.CheckResult.warn;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import nerfvio.device.acceptance.Heater.Reading;
import nerfvio.device.acceptance.StepFigures.Movement;
import nerfvio.device.acceptance.StepFigures.Sensors;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.inertial.InertialState;

/** Judges the figures. No board has been measured, so the limits are what the estimator needs. */
final class Verdicts {
  private static final double GOOD_RATE_SHARE = 0.98;
  private static final double LEAST_RATE_SHARE = 0.8;

  /** No supported gyro is faster, whatever is asked of it. */
  private static final int TOP_IMU_HZ = 400;

  private static final double MIN_DEPTH_HZ = 4;
  private static final double MAX_JITTER_MS = 1;
  private static final double MAX_IMU_GAP_MS = 50;
  private static final double MAX_CLOCK_DRIFT_PPM = 200;
  private static final double MAX_LATENCY_MS = 100;
  private static final double GOOD_GRAVITY_ERROR_M_PER_S2 = 0.3;
  private static final double MAX_GRAVITY_ERROR_M_PER_S2 = 1;
  private static final double MAX_RESTING_SPREAD_RAD_PER_S = 0.03;
  private static final double MAX_RESTING_SPEED_M_PER_S = 0.05;
  private static final double MAX_DRIFT_M = 0.02;
  private static final double MAX_DRIFT_DEG = 0.5;
  private static final double MIN_LOOP_M = 3;
  private static final double PLACING_ERROR_M = 0.03;
  private static final double GOOD_LOOP_SHARE = 0.02;
  private static final double MAX_LOOP_SHARE = 0.05;
  private static final double MAX_TEMPERATURE_C = 85;
  private static final double LEAST_CLOCK_SHARE = 0.9;
  private static final String CALIBRATE =
      "run nerfvio calibrate, and give the camera light and texture";

  private Verdicts() {}

  /** Judges the steps that were finished. */
  static List<CheckResult> of(Map<AcceptanceStep, StepFigures> steps, Settings settings) {
    List<CheckResult> results = new ArrayList<>();
    steps.forEach(
        (step, figures) -> {
          results.add(rates(step.label() + " rates", figures, settings));
          results.add(latency(step.label() + " latency", figures));
          if (step == AcceptanceStep.REST) {
            results.add(stamps(figures.sensors()));
            results.addAll(atRest(figures.sensors(), figures.odometry()));
          } else if (step == AcceptanceStep.LOOP) {
            results.add(loop(figures.odometry()));
          }
        });
    return results;
  }

  static CheckResult heat(List<Reading> readings) {
    DoubleSummaryStatistics celsius =
        readings.stream()
            .map(Reading::temperatureC)
            .filter(Objects::nonNull)
            .mapToDouble(Double::doubleValue)
            .summaryStatistics();
    LongSummaryStatistics mhz =
        readings.stream()
            .map(Reading::cpuMhz)
            .filter(Objects::nonNull)
            .mapToLong(Long::longValue)
            .summaryStatistics();
    if (celsius.getCount() == 0) {
      return skip("heat", "no temperature was read");
    }
    String detail =
        text("from %.0f to %.0f °C", celsius.getMin(), celsius.getMax())
            + (mhz.getCount() == 0
                ? ""
                : text(", CPU at %d to %d MHz", mhz.getMin(), mhz.getMax()));
    boolean isThrottled = mhz.getCount() > 0 && mhz.getMin() < LEAST_CLOCK_SHARE * mhz.getMax();
    return celsius.getMax() > MAX_TEMPERATURE_C || isThrottled
        ? warn("heat", detail, "improve the cooling, or choose a lower power mode")
        : ok("heat", detail);
  }

  private static CheckResult rates(String subject, StepFigures figures, Settings settings) {
    Sensors got = figures.sensors();
    String detail =
        text(
                "frames %.1f Hz, depth %.1f Hz, IMU %.0f Hz",
                got.frameHz(), got.depthHz(), got.imuHz())
            + (figures.skipped().isEmpty() ? "" : ", skipped " + figures.skipped());
    double share =
        Math.min(
            got.frameHz() / settings.camera().fps(),
            got.imuHz() / Math.min(settings.camera().imuHz(), TOP_IMU_HZ));
    String remedy =
        "use a USB 3 port with no hub and the fastest power mode, and end other programs";
    if (share < LEAST_RATE_SHARE) {
      return fail(subject, detail, remedy);
    }
    if (got.longestImuGapMs() > MAX_IMU_GAP_MS) {
      return warn(subject, detail + text(", an IMU gap of %.0f ms", got.longestImuGapMs()), remedy);
    }
    return share < GOOD_RATE_SHARE || (settings.input().depth() && got.depthHz() < MIN_DEPTH_HZ)
        ? warn(subject, detail, remedy)
        : ok(subject, detail);
  }

  private static CheckResult latency(String subject, StepFigures figures) {
    String detail =
        text(
            "%.0f ms from exposure to pose, %.0f ms at the 99th percentile",
            figures.latencyMs().p50(), figures.latencyMs().p99());
    return figures.latencyMs().p99() > MAX_LATENCY_MS
        ? warn(subject, detail, "use the fastest power mode, and end other programs")
        : ok(subject, detail);
  }

  private static CheckResult stamps(Sensors got) {
    String detail =
        text(
            "frames jitter by %.2f ms, the clock drifts by %.0f ppm",
            got.frameJitterMs(), got.clockDriftPpm());
    return got.frameJitterMs() > MAX_JITTER_MS
            || Math.abs(got.clockDriftPpm()) > MAX_CLOCK_DRIFT_PPM
        ? warn("stamps", detail, "update the camera's firmware and librealsense")
        : ok("stamps", detail);
  }

  private static List<CheckResult> atRest(Sensors sensors, Movement odometry) {
    if (sensors.gyroSpreadRadPerS() > MAX_RESTING_SPREAD_RAD_PER_S) {
      return List.of(
          warn(
              "drift",
              text(
                  "not measured: the gyro shows motion of %.2f rad/s", sensors.gyroSpreadRadPerS()),
              "repeat the test with the camera on a firm base"));
    }
    return List.of(gravity(sensors), drift(odometry));
  }

  private static CheckResult gravity(Sensors got) {
    String detail =
        text(
            "%.2f m/s², with a gyro bias of %.4f rad/s",
            got.meanAccelMPerS2(), got.meanGyroRadPerS());
    double error = Math.abs(got.meanAccelMPerS2() - InertialState.GRAVITY_M_PER_S2.norm());
    if (error > MAX_GRAVITY_ERROR_M_PER_S2) {
      return fail("gravity", detail, "the IMU is misread or faulty; update librealsense");
    }
    return error > GOOD_GRAVITY_ERROR_M_PER_S2
        ? warn("gravity", detail, "calibrate the IMU with librealsense's rs-imu-calibration")
        : ok("gravity", detail);
  }

  private static CheckResult drift(Movement got) {
    if (isBroken(got)) {
      return broken("drift", got);
    }
    String detail = text("%.1f cm and %.2f° at rest", 100 * got.endOffsetM(), got.endOffsetDeg());
    return got.endOffsetM() > MAX_DRIFT_M || got.endOffsetDeg() > MAX_DRIFT_DEG
        ? fail("drift", detail, "let the camera face a textured scene in which nothing moves")
        : ok("drift", detail);
  }

  private static CheckResult loop(Movement got) {
    if (isBroken(got)) {
      return broken("loop", got);
    }
    if (got.pathM() < MIN_LOOP_M || got.endSpeedMPerS() > MAX_RESTING_SPEED_M_PER_S) {
      return warn(
          "loop",
          text("not judged: %.1f m long, and ending at %.2f m/s", got.pathM(), got.endSpeedMPerS()),
          "repeat the test, walk 10 m or more, and put the camera down in time");
    }
    String detail =
        text("it ends %.1f cm from its start, after %.1f m", 100 * got.endOffsetM(), got.pathM());
    double share = (got.endOffsetM() - PLACING_ERROR_M) / got.pathM();
    if (share > MAX_LOOP_SHARE) {
      return fail("loop", detail, "if the camera is back on its mark, " + CALIBRATE);
    }
    return share > GOOD_LOOP_SHARE ? warn("loop", detail, CALIBRATE) : ok("loop", detail);
  }

  private static boolean isBroken(Movement got) {
    return got.framesWithoutPose() > 0 || got.jumps() > 0;
  }

  private static CheckResult broken(String subject, Movement got) {
    return fail(
        subject,
        text(
            "%d frames had no pose, and it jumped %d times, with %.0f corners",
            got.framesWithoutPose(), got.jumps(), got.meanCorners()),
        CALIBRATE);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  private static String text(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }
}
