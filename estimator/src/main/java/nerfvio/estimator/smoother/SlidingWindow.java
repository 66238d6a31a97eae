package nerfvio.estimator.smoother;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.graph.ExtrinsicsVariables;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.LinearFactor;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.ScalarVariable;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.initialization.InitialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The smoother's graph (NVINS, equation 9): some keyframes, the newest frame, and the past. */
final class SlidingWindow {
  // A frame is a keyframe once the view has moved so far, or has lost so much.
  private static final double KEYFRAME_SHIFT_RAD = 0.1;
  private static final double KEYFRAME_SHARED = 0.75;

  /** The start's position and heading define the world, and have no variance of their own. */
  private static final double LEAST_VARIANCE = 1e-9;

  final ExtrinsicsVariables mount;

  final WindowLandmarks points;
  private final SmootherScheme scheme;
  private final double keyframeShiftPx;
  private final Deque<FrameNode> nodes = new ArrayDeque<>();
  private final MarginalPrior past;

  SlidingWindow(
      InitialState start,
      long frameNs,
      CornerSet corners,
      Calibration calibration,
      FilterSettings settings,
      ImuBuffer imu,
      SmootherScheme scheme) {
    mount =
        new ExtrinsicsVariables(
            new PoseVariable(calibration.imuFromCamera()),
            new ScalarVariable(Nanos.toSeconds(calibration.timeShiftNs())));

    points = new WindowLandmarks(calibration.camera(), settings.pixelSigma());
    this.scheme = scheme;
    keyframeShiftPx = KEYFRAME_SHIFT_RAD * calibration.camera().fx();
    FrameNode first =
        new FrameNode(frameNs, start.worldFromImu().endNs(), corners, start.state(), mount, imu);
    first.isKeyframe = true;
    nodes.add(first);
    points.see(first);
    DMatrixRMaj covariance = CommonOps_DDRM.identity(InertialState.SIZE);
    CommonOps_DDRM.add(LEAST_VARIANCE, covariance, start.covariance(), covariance);
    List<Factor> priors = new ArrayList<>(mount.priors(calibration, settings));
    priors.add(
        LinearFactor.about(
            List.of(
                first.imu.pose(),
                first.imu.velocity(),
                first.imu.gyroBias(),
                first.imu.accelBias()),
            covariance));
    past = new MarginalPrior(priors);
  }

  List<FrameNode> nodes() {
    return List.copyOf(nodes);
  }

  FrameNode newest() {
    return nodes.getLast();
  }

  /**
   * Drops a newest node that is no keyframe, and integrates out the keyframes that are too many.
   */
  void makeRoom(List<Variable<?>> stillNeeded, Predicate<FrameNode> isPinned) {
    if (!newest().isKeyframe) {
      points.forget(nodes.removeLast());
      newest().toNext = List.of();
    }
    while (nodes.size() > scheme.keyframes() && !isPinned.test(nodes.getFirst())) {
      FrameNode oldest = nodes.removeFirst();
      List<Factor> leaving =
          Stream.concat(oldest.allFactors(), points.release(oldest, newest()).stream()).toList();
      past.absorb(leaving, nodes.stream().flatMap(FrameNode::allFactors).toList(), stillNeeded);
    }
  }

  void add(FrameNode node) {
    FrameNode last = newest();
    CornerSet.Overlap overlap = node.corners.overlap(last.corners);
    node.isKeyframe =
        scheme.isOverdue(last, node)
            || overlap.count() < KEYFRAME_SHARED * node.corners.size()
            || overlap.medianShiftPx() > keyframeShiftPx;
    last.toNext = scheme.link(nodes(), node);
    nodes.add(node);
    points.see(node);
  }

  Optimiser optimiser() {
    return new Optimiser(
        Stream.of(
                past.factors().stream(),
                nodes.stream().flatMap(FrameNode::allFactors),
                points.factors())
            .flatMap(factors -> factors)
            .toList());
  }
}
