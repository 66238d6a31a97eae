package nerfvio.methods.smoother;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.RelativePoseFactor;
import org.jspecify.annotations.Nullable;

/**
 * Loose fusion (L-C*, figure 3): a pose graph with a node at each fix. The fixes do not update
 * odometry. Its motion joins each node to the next (L-C*, equation 8):
 *
 * <pre>
 * earlierFromLater = worldFromEarlier⁻¹ · worldFromLater
 * </pre>
 */
public final class LooseFusion implements MapFusion {
  private static final int NODES = 5;

  // These errors of odometry's motion add to the growth of its own covariance.
  private static final double JITTER_M = 0.001;
  private static final double JITTER_RAD = 0.0003;
  private static final double DRIFT_SHARE = 0.01;
  private static final double DRIFT_RAD_PER_RAD = 0.005;

  private record Frame(long frameNs, UncertainPose worldFromCamera) {}

  /** A node's factors are those of its fix, and then the odometry factor to the next node. */
  private record FixNode(Frame frame, PoseVariable mapFromCamera, List<Factor> factors) {}

  private final Deque<FixNode> nodes = new ArrayDeque<>();
  private MarginalPrior prior = new MarginalPrior(List.of());
  private @Nullable MapFactors map;
  private PoseCovariance lastCovariance = PoseCovariance.ZERO;
  private Se3 imuFromCamera = Se3.IDENTITY;
  private Frame newest =
      new Frame(Long.MIN_VALUE, new UncertainPose(Se3.IDENTITY, PoseCovariance.ZERO));
  private Frame pinned = newest;

  /** The fixes place the camera, so the error of the extrinsics adds to that of the IMU's pose. */
  private final PoseCovariance extrinsicsError;

  public LooseFusion(FilterSettings settings) {
    extrinsicsError =
        PoseCovariance.isotropic(
            settings.extrinsicSigmaM(), Math.toRadians(settings.extrinsicSigmaDeg()));
  }

  @Override
  public void addPose(long frameNs, UncertainPose worldFromImu, Se3 imuFromCamera) {
    this.imuFromCamera = imuFromCamera;
    newest = new Frame(frameNs, worldFromImu.times(imuFromCamera));
  }

  @Override
  public void pinNewestFrame() {
    pinned = newest;
  }

  @Override
  public boolean holds(long frameNs) {
    return pinned.frameNs == frameNs && newest.frameNs - frameNs <= MAX_PIN_NS;
  }

  @Override
  public void anchorMap(long frameNs, MapFix fix) {
    forgetMap();
    // The nodes are poses in the map, so the graph's world is the map's frame.
    map = new MapFactors(Se3.IDENTITY, fix);
    map.mapFromWorld.fix();
    add(map, new PoseVariable(fix.mapFromCamera()), fix);
  }

  @Override
  public void forgetMap() {
    map = null;
    nodes.clear();
    prior = new MarginalPrior(List.of());
  }

  @Override
  public boolean fuse(long frameNs, MapFix fix) {
    if (map == null) {
      return false;
    }
    UncertainPose predicted = propagatedTo(pinned);
    if (!MapFactors.agrees(predicted, fix)) {
      return false;
    }
    FixNode last = nodes.getLast();
    PoseVariable pose = new PoseVariable(predicted.pose());
    PoseCovariance drift = drift(last.frame, pinned);
    last.factors.add(
        new RelativePoseFactor(
            last.mapFromCamera,
            pose,
            motion(last.frame, pinned),
            Math.sqrt(drift.position().m00()),
            new Vec3(1, 1, 1).times(Math.sqrt(drift.orientation().m00()))));
    add(map, pose, fix);
    return true;
  }

  private void add(MapFactors anchor, PoseVariable pose, MapFix fix) {
    nodes.add(new FixNode(pinned, pose, anchor.add(pose, Se3.IDENTITY, fix)));
    if (nodes.size() > NODES) {
      List<Factor> leaving = nodes.removeFirst().factors;
      prior.absorb(leaving, factors().toList(), anchor.variables());
    }
    lastCovariance =
        new Optimiser(Stream.concat(prior.factors().stream(), factors()).toList())
            .stepToMarginal(CauchyLoss.STANDARD, List.of(pose))
            .map(marginal -> PoseCovariance.of(marginal.covariance()))
            .orElse(fix.covariance());
  }

  private Stream<Factor> factors() {
    return nodes.stream().flatMap(node -> node.factors.stream());
  }

  @Override
  public Optional<UncertainPose> mapFromImu() {
    return mapFromCamera()
        .map(pose -> pose.times(imuFromCamera.inverse()))
        .map(pose -> new UncertainPose(pose.pose(), pose.covariance().plus(extrinsicsError)));
  }

  @Override
  public Optional<UncertainPose> mapFromCamera() {
    return nodes.isEmpty() ? Optional.empty() : Optional.of(propagatedTo(newest));
  }

  private UncertainPose propagatedTo(Frame frame) {
    FixNode last = nodes.getLast();
    UncertainPose moved =
        new UncertainPose(last.mapFromCamera.value(), lastCovariance)
            .times(motion(last.frame, frame));
    return new UncertainPose(moved.pose(), moved.covariance().plus(drift(last.frame, frame)));
  }

  private static Se3 motion(Frame from, Frame to) {
    return from.worldFromCamera.pose().inverse().times(to.worldFromCamera.pose());
  }

  /**
   * The covariance of odometry's motion between two frames. It includes the size of any change of
   * odometry's own covariance, which grows while the camera is blind and shrinks by the size of a
   * correction.
   */
  private static PoseCovariance drift(Frame from, Frame to) {
    Se3 motion = motion(from, to);
    PoseCovariance grown =
        to.worldFromCamera.covariance().plus(from.worldFromCamera.covariance().times(-1));
    return PoseCovariance.isotropic(
        Math.hypot(
            JITTER_M + DRIFT_SHARE * motion.translation().norm(),
            Math.sqrt(Math.abs(grown.position().trace()) / 3)),
        Math.hypot(
            JITTER_RAD + DRIFT_RAD_PER_RAD * motion.rotation().log().norm(),
            Math.sqrt(Math.abs(grown.orientation().trace()) / 3)));
  }
}
