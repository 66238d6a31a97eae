package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;

/** The poses of all frames, from the adjusted keyframes and the IMU between them. */
final class FramePoses {
  /** A shorter interval without camera poses causes no warning. */
  private static final double MIN_WARNING_S = 0.5;

  private final List<TimedPose> imuPoses = new ArrayList<>();
  private final List<TimedPose> cameraPoses = new ArrayList<>();
  private final Map<Long, ShutterMotion> shutterMotions = new HashMap<>();
  private final Map<Long, PoseCovariance> covariances = new HashMap<>();
  private final Se3 mapFromSurvey;

  /**
   * @param placed the keyframes to use, at least one of which has tracked corners
   * @param ofPlaced the covariance of each of those, which the frames before it share
   */
  FramePoses(
      List<Keyframe> keyframes,
      BitSet placed,
      InertialGraph graph,
      ImuLog imu,
      List<PoseCovariance> ofPlaced) {
    Iterator<PoseCovariance> ofNext = ofPlaced.iterator();
    Calibration calibration = graph.calibration().value();
    for (int i = placed.nextSetBit(0); i >= 0; i = placed.nextSetBit(i + 1)) {
      Keyframe keyframe = keyframes.get(i);
      PoseCovariance covariance = ofNext.next();
      boolean isContinuous = i > 0 && placed.get(i - 1) && keyframe.imuGapS() == 0;
      int from = isContinuous ? i - 1 : i;
      long startNs = keyframes.get(from).stamps().frameNs();
      long endNs = keyframe.stamps().frameNs();
      long shiftChangeNs = graph.timeShiftNs(i) - graph.timeShiftNs(from);
      Se3 end = graph.camera(i).value().times(calibration.imuFromCamera().inverse());
      double[] closingError =
          graph.stateAt(from, endNs + graph.timeShiftNs(i)).worldFromImu().errorTo(end);
      for (FrameStamps frame : isContinuous ? keyframe.frames() : List.of(keyframe.stamps())) {
        double share = isContinuous ? (double) (frame.frameNs() - startNs) / (endNs - startNs) : 1;
        long stampNs =
            frame.frameNs() + graph.timeShiftNs(from) + Math.round(share * shiftChangeNs);
        InertialState state = graph.stateAt(from, stampNs);
        // The propagation's error at the next keyframe is distributed as a bias would have
        // accumulated it: quadratically in position, and linearly in rotation.
        Se3 pose =
            state
                .worldFromImu()
                .perturbed(
                    Vec3.of(closingError, 0).times(share * share),
                    Vec3.of(closingError, 3).times(share));
        imuPoses.add(new TimedPose(stampNs, pose));
        if (frame.isTracked()) {
          cameraPoses.add(new TimedPose(frame.frameNs(), pose.times(calibration.imuFromCamera())));
          covariances.put(frame.frameNs(), covariance);
          shutterMotions.put(frame.frameNs(), imu.shutterMotion(state, stampNs, calibration));
        }
      }
    }
    Se3 start = imuPoses.get(0).pose();
    Vec3 view = start.times(calibration.imuFromCamera()).rotation().apply(Vec3.Z);
    So3 heading = So3.exp(Vec3.Z.times(Math.atan2(view.y(), view.x())));
    mapFromSurvey = new Se3(heading, start.translation()).inverse();
    covariances.replaceAll((frameNs, inSurvey) -> inSurvey.rotated(mapFromSurvey.rotation()));
  }

  Trajectory mapFromImu() {
    return new Trajectory(imuPoses).in(mapFromSurvey);
  }

  Trajectory mapFromCamera() {
    return new Trajectory(cameraPoses).in(mapFromSurvey);
  }

  /**
   * Returns each frame's motion during its readout, keyed by the stamps of {@link #mapFromCamera}.
   */
  Map<Long, ShutterMotion> shutterMotions() {
    return Map.copyOf(shutterMotions);
  }

  /** Returns the covariances of {@link #mapFromCamera}, keyed by its stamps. */
  Map<Long, PoseCovariance> covariances() {
    return Map.copyOf(covariances);
  }

  /**
   * Returns a warning for each interval that gives the map no view, with times in seconds after the
   * survey's first frame.
   */
  List<String> warnings(long firstFrameNs, long lastFrameNs, long shiftNs) {
    List<String> warnings = new ArrayList<>();
    Trajectory path = new Trajectory(imuPoses);
    for (int i = 0; i <= cameraPoses.size(); i++) {
      long fromNs = i == 0 ? firstFrameNs : cameraPoses.get(i - 1).stampNs();
      long toNs = i == cameraPoses.size() ? lastFrameNs : cameraPoses.get(i).stampNs();
      if (Nanos.toSeconds(toNs - fromNs) > MIN_WARNING_S) {
        boolean isBridged =
            path.at((fromNs + toNs) / 2 + shiftNs, Nanos.ofSeconds(MIN_WARNING_S)).isPresent();
        warnings.add(
            String.format(
                Locale.ROOT,
                "from %.1f s to %.1f s %s",
                Nanos.toSeconds(fromNs - firstFrameNs),
                Nanos.toSeconds(toNs - firstFrameNs),
                isBridged
                    ? "the camera saw nothing to follow; the IMU bridged it"
                    : "the box lost its way, and nothing ties that stretch to the rest; it is left out"));
      }
    }
    return warnings;
  }
}
