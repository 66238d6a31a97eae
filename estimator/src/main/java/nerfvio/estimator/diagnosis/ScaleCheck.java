package nerfvio.estimator.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/**
 * Checks a map's scale against the accelerometer. A map from photographs alone has an arbitrary
 * scale, and poses in it would be confidently wrong. One thread uses an instance. Over a few
 * seconds, the camera's position p in the map follows the IMU's doubly integrated specific force d,
 * times the number u of map units in a metre. Subtracting the best-fitting parabola from each
 * leaves p′ and d′, which give u:
 *
 * <pre>
 * p(t) = u d(t) + p₀ + v₀ t + ½ g t²      u = Σ d′ · p′ / Σ d′ · d′
 * </pre>
 */
final class ScaleCheck {
  private static final int IMU_SAMPLES = 4096;
  private static final int MIN_POSES = 5;
  private static final long MIN_WINDOW_NS = Nanos.ofSeconds(1.5);
  private static final long MAX_WINDOW_NS = Nanos.ofSeconds(5);
  private static final long MIN_STEP_NS = Nanos.ofSeconds(0.1);
  private static final long MAX_IMU_GAP_NS = Nanos.ofSeconds(0.1);

  /** A smaller RMS deviation from the parabola is lost in the errors of the poses and the IMU. */
  private static final double MIN_EXCITATION_M = 0.005;

  private static final double MIN_CORRELATION = 0.97;
  private static final double TOLERANCE = Math.log(1.2);
  private static final int WINDOWS_TO_DECIDE = 3;

  private final Calibration calibration;
  private final ImuBuffer imu = new ImuBuffer(IMU_SAMPLES);
  private final List<TimedPose> window = new ArrayList<>();
  private final List<Double> logScales = new ArrayList<>();
  private boolean done;

  ScaleCheck(Calibration calibration) {
    this.calibration = calibration;
  }

  void addImu(ImuSample sample) {
    if (!done) {
      imu.add(sample);
    }
  }

  /**
   * Takes a camera pose that was found from an image alone, whether or not the filter accepted it,
   * stamped on the camera's clock. An instance returns at most one finding in its lifetime.
   */
  Optional<Finding> addPose(long frameNs, Se3 mapFromCamera) {
    long stampNs = frameNs + calibration.timeShiftNs();
    if (done
        || (!window.isEmpty() && stampNs - window.get(window.size() - 1).stampNs() < MIN_STEP_NS)) {
      return Optional.empty();
    }
    window.add(new TimedPose(stampNs, mapFromCamera));
    window.removeIf(
        pose ->
            stampNs - pose.stampNs() > MAX_WINDOW_NS
                || imu.longestGapNs(pose.stampNs(), stampNs) > MAX_IMU_GAP_NS);
    if (window.size() < MIN_POSES || stampNs - window.get(0).stampNs() < MIN_WINDOW_NS) {
      return Optional.empty();
    }
    metresPerUnit()
        .ifPresent(
            scale -> {
              logScales.add(Math.log(scale));
              window.subList(0, window.size() - 1).clear();
            });
    return decide();
  }

  private Optional<Finding> decide() {
    if (logScales.size() < WINDOWS_TO_DECIDE) {
      return Optional.empty();
    }
    double[] sorted = logScales.stream().mapToDouble(Double::doubleValue).sorted().toArray();
    logScales.remove(0);
    double median = sorted[sorted.length / 2];
    boolean allOff = sorted[0] > TOLERANCE || sorted[sorted.length - 1] < -TOLERANCE;
    boolean isWrong = allOff && sorted[sorted.length - 1] - sorted[0] < TOLERANCE;
    done = isWrong || Math.abs(median) < TOLERANCE / 2;
    if (!isWrong) {
      return Optional.empty();
    }
    return Optional.of(
        new Finding(
            String.format(
                Locale.ROOT,
                "the map's scale disagrees with the IMU: one of its units is about %.3g m. Build it again with --set input.metres_per_unit=%<.3g, or better with a scale from a measured distance",
                Math.exp(median)),
            true));
  }

  private Optional<Double> metresPerUnit() {
    List<Vec3> inertial = withoutParabola(inertialPath());
    List<Vec3> visual =
        withoutParabola(window.stream().map(pose -> pose.pose().translation()).toList());
    double inertialSquares = dot(inertial, inertial);
    double products = dot(inertial, visual);
    boolean isObservable =
        inertialSquares > MIN_EXCITATION_M * MIN_EXCITATION_M * window.size()
            && products > MIN_CORRELATION * Math.sqrt(inertialSquares * dot(visual, visual));
    return isObservable ? Optional.of(inertialSquares / products) : Optional.empty();
  }

  /**
   * Returns the camera's positions from the IMU, in metres along the map's axes, up to an unknown
   * parabola.
   */
  private List<Vec3> inertialPath() {
    List<Vec3> path = new ArrayList<>();
    Vec3 position = Vec3.ZERO;
    Vec3 velocity = Vec3.ZERO;
    for (int i = 0; i < window.size(); i++) {
      So3 mapFromImu = mapFromImu(i);
      path.add(position.plus(mapFromImu.apply(calibration.imuFromCamera().translation())));
      if (i + 1 < window.size()) {
        Preintegration step = stepAfter(i);
        position =
            position
                .plus(velocity.times(step.durationS()))
                .plus(mapFromImu.apply(step.deltaPosition()));
        velocity = velocity.plus(mapFromImu.apply(step.deltaVelocity()));
      }
    }
    return path;
  }

  /**
   * Preintegrates from pose i to the next, with the gyro bias that makes the rotation match the
   * poses'.
   */
  private Preintegration stepAfter(int i) {
    List<ImuSample> samples = imu.between(window.get(i).stampNs(), window.get(i + 1).stampNs());
    Preintegration biased =
        new Preintegration(samples, Vec3.ZERO, Vec3.ZERO, calibration.imuNoise());
    Vec3 excess =
        mapFromImu(i + 1).inverse().times(mapFromImu(i)).times(biased.deltaRotation()).log();
    return new Preintegration(
        samples, excess.times(1 / biased.durationS()), Vec3.ZERO, calibration.imuNoise());
  }

  private So3 mapFromImu(int i) {
    return window.get(i).pose().rotation().times(calibration.imuFromCamera().rotation().inverse());
  }

  private List<Vec3> withoutParabola(List<Vec3> path) {
    List<Vec3> powers =
        window.stream()
            .map(pose -> Nanos.toSeconds(pose.stampNs() - window.get(0).stampNs()))
            .map(t -> new Vec3(1, t, t * t))
            .toList();
    Mat3 normal = Mat3.ZERO;
    Mat3 moments = Mat3.ZERO;
    for (int i = 0; i < path.size(); i++) {
      normal = normal.plus(Mat3.outer(powers.get(i), powers.get(i)));
      moments = moments.plus(Mat3.outer(path.get(i), powers.get(i)));
    }
    Mat3 parabola =
        Mat3.ofRows(
            normal.solve(moments.row(0)),
            normal.solve(moments.row(1)),
            normal.solve(moments.row(2)));
    return IntStream.range(0, path.size())
        .mapToObj(i -> path.get(i).minus(parabola.times(powers.get(i))))
        .toList();
  }

  private static double dot(List<Vec3> a, List<Vec3> b) {
    return IntStream.range(0, a.size()).mapToDouble(i -> a.get(i).dot(b.get(i))).sum();
  }
}
