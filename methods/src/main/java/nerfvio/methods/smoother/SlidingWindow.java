package nerfvio.methods.smoother;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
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

/**
 * The smoother's graph: some keyframes, the newest frame, and a marginal prior. Its cost (NVINS,
 * equation 9; Adaptive VIO, equation 12) is a sum of whitened residuals:
 *
 * <pre>
 * |r_prior|² + Σ |r_fix|² + Σ |r_imu|² + Σ |r_reprojection|²
 * </pre>
 */
final class SlidingWindow {
  // A frame is a keyframe once its corners have moved this far, or a smaller share is left.
  private static final double KEYFRAME_SHIFT_RAD = 0.1;
  private static final double KEYFRAME_SHARED = 0.75;

  /**
   * The initial position and yaw define the world and have no variance, so this keeps the prior
   * regular.
   */
  private static final double MIN_VARIANCE = 1e-9;

  final ExtrinsicsVariables extrinsics;

  final WindowLandmarks landmarks;
  private final SmootherScheme scheme;
  private final double keyframeShiftPx;
  private final Deque<FrameNode> nodes = new ArrayDeque<>();
  private final MarginalPrior prior;

  SlidingWindow(
      InitialState initial,
      long frameNs,
      CornerSet corners,
      Calibration calibration,
      FilterSettings settings,
      ImuBuffer imu,
      SmootherScheme scheme) {
    extrinsics =
        new ExtrinsicsVariables(
            new PoseVariable(calibration.imuFromCamera()),
            new ScalarVariable(Nanos.toSeconds(calibration.timeShiftNs())));

    landmarks = new WindowLandmarks(calibration.camera(), settings.pixelSigma());
    this.scheme = scheme;
    keyframeShiftPx = KEYFRAME_SHIFT_RAD * calibration.camera().fx();
    FrameNode first =
        new FrameNode(
            frameNs, initial.worldFromImu().endNs(), corners, initial.state(), extrinsics, imu);
    first.isKeyframe = true;
    nodes.add(first);
    landmarks.observe(first);
    DMatrixRMaj covariance = CommonOps_DDRM.identity(InertialState.SIZE);
    CommonOps_DDRM.add(MIN_VARIANCE, covariance, initial.covariance(), covariance);
    List<Factor> priors = new ArrayList<>(extrinsics.priors(calibration, settings));
    priors.add(
        LinearFactor.about(
            List.of(
                first.imu.pose(),
                first.imu.velocity(),
                first.imu.gyroBias(),
                first.imu.accelBias()),
            covariance));
    prior = new MarginalPrior(priors);
  }

  List<FrameNode> nodes() {
    return List.copyOf(nodes);
  }

  FrameNode newest() {
    return nodes.getLast();
  }

  /** Drops the newest node unless it is a keyframe, and marginalizes the surplus keyframes. */
  void makeRoom(List<Variable<?>> stillNeeded, Predicate<FrameNode> isPinned) {
    if (!newest().isKeyframe) {
      landmarks.forget(nodes.removeLast());
      newest().toNext = List.of();
    }
    while (nodes.size() > scheme.keyframes() && !isPinned.test(nodes.getFirst())) {
      FrameNode oldest = nodes.removeFirst();
      List<Factor> leaving =
          Stream.concat(oldest.allFactors(), landmarks.release(oldest, newest()).stream()).toList();
      prior.absorb(leaving, nodes.stream().flatMap(FrameNode::allFactors).toList(), stillNeeded);
    }
  }

  void add(FrameNode node) {
    FrameNode last = newest();
    CornerSet.Overlap overlap = node.corners.overlap(last.corners);
    node.isKeyframe =
        scheme.isOverdue(last, node)
            || overlap.count() < KEYFRAME_SHARED * node.corners.size()
            || overlap.medianShiftPx() > keyframeShiftPx;
    last.toNext = scheme.imuFactors(nodes(), node);
    nodes.add(node);
    landmarks.observe(node);
  }

  Optimiser optimiser() {
    return new Optimiser(
        Stream.of(
                prior.factors().stream(),
                nodes.stream().flatMap(FrameNode::allFactors),
                landmarks.factors())
            .flatMap(factors -> factors)
            .toList());
  }
}
