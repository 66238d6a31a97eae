package nerfvio.methods.adaptive;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Function;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.methods.smoother.FrameNode;
import nerfvio.methods.smoother.SmootherScheme;

/**
 * Adaptive VIO's scheme: every frame is solved, and a network gives each bias its prior. A node's
 * bias is the mean over the frames that led up to it. Unlike in the paper's equations 10 and 11,
 * the network m predicts only the change:
 *
 * <pre>
 * b_next = b_last + m(frames before next) − m(frames before last) + noise      m: the network
 * </pre>
 */
final class AdaptiveScheme implements SmootherScheme {
  private static final int KEYFRAMES = 10;
  private static final int MAX_CULLED_IN_A_ROW = 3;

  /**
   * Three frames take this long at 25 Hz. A faster camera would otherwise get too short a window.
   */
  private static final long MIN_GAP_NS = Nanos.ofSeconds(0.12);

  /** A window never spans this many frames. */
  private static final int STAMPS_KEPT = 512;

  /** This interval stands in for the frames before the first node. */
  private static final long LEAD_IN_NS = Nanos.ofSeconds(0.05);

  private static final long SAMPLE_INTERVAL_NS = Nanos.ofSeconds(0.25);

  private static final long SAMPLE_SPAN_NS = Nanos.ofSeconds(2.5);

  /**
   * An optimised state at which a training sample may begin, and the IMU's samples since the
   * previous mark, by frame.
   */
  private record Mark(long stampNs, InertialState state, List<List<ImuSample>> frames) {}

  private final AdaptiveNetworks networks;
  private final ImuBuffer imu;
  private final ImuNoise noise;
  private final NavigableSet<Long> stampsNs = new TreeSet<>();
  private final Deque<Mark> marks = new ArrayDeque<>();

  AdaptiveScheme(AdaptiveNetworks networks, ImuBuffer imu, ImuNoise noise, long startNs) {
    this.networks = networks;
    this.imu = imu;
    this.noise = noise;
    stampsNs.add(startNs);
  }

  @Override
  public boolean admit(long stampNs, FrameNode newest) {
    stampsNs.add(stampNs);
    if (stampsNs.size() > STAMPS_KEPT) {
      stampsNs.pollFirst();
    }
    return true;
  }

  @Override
  public boolean guidesTracker() {
    return true;
  }

  @Override
  public int keyframes() {
    return KEYFRAMES;
  }

  @Override
  public boolean isOverdue(FrameNode last, FrameNode node) {
    return stampsNs.subSet(last.stampNs, false, node.stampNs, false).size() >= MAX_CULLED_IN_A_ROW
        && node.stampNs - last.stampNs >= MIN_GAP_NS;
  }

  /** Both means are predicted afresh, so that new weights make no step in the bias. */
  @Override
  public List<Factor> imuFactors(List<FrameNode> nodes, FrameNode next) {
    FrameNode last = nodes.get(nodes.size() - 1);
    ImuBias known = last.imu.state().bias();
    Function<List<ImuSample>, ImuBias> network = networks.biasFromMotion(known);
    ImuBias drift = mean(network, last.stampNs, next.stampNs).minus(meanBeforeLast(network, nodes));
    ImuBias predicted = known.plus(drift);
    Preintegration delta =
        new Preintegration(
            imu.between(last.stampNs, next.stampNs),
            predicted.gyroRadPerS(),
            predicted.accelMPerS2(),
            noise);
    return last.factorsTo(next, delta, next.imu, drift, noise);
  }

  /**
   * Makes the bias network's training samples. A sample spans some seconds, since over less the
   * states only repeat the IMU's measurements. Its ends are the window's oldest states, which have
   * been optimised the longest.
   */
  @Override
  public void afterSolve(List<FrameNode> nodes) {
    FrameNode oldest = nodes.get(0);
    long fromNs = marks.isEmpty() ? oldest.stampNs : marks.getLast().stampNs;
    // No sample spans a time of rest or darkness.
    if (!networks.isLearning()
        || !oldest.hasParallax
        || nodes.size() < 2
        || !imu.covers(fromNs, oldest.stampNs)) {
      marks.clear();
      return;
    }
    if (marks.isEmpty() || oldest.stampNs - fromNs >= SAMPLE_INTERVAL_NS) {
      marks.add(new Mark(oldest.stampNs, oldest.imu.state(), frames(fromNs, oldest.stampNs)));
    }
    if (marks.getLast().stampNs == oldest.stampNs
        && oldest.stampNs - marks.getFirst().stampNs >= SAMPLE_SPAN_NS) {
      InertialState from = marks.removeFirst().state;
      ImuBias known = nodes.get(1).imu.state().bias();
      ImuBias atRest =
          known.minus(meanBeforeLast(networks.biasFromMotion(known), nodes.subList(0, 2)));
      List<List<ImuSample>> frames = marks.stream().flatMap(mark -> mark.frames.stream()).toList();
      networks.addSample(
          new TrainingSample.Motion(from.withBias(atRest), oldest.imu.state(), frames, noise));
    }
  }

  private ImuBias meanBeforeLast(
      Function<List<ImuSample>, ImuBias> network, List<FrameNode> nodes) {
    FrameNode last = nodes.get(nodes.size() - 1);
    long fromNs =
        nodes.size() > 1 ? nodes.get(nodes.size() - 2).stampNs : last.stampNs - LEAD_IN_NS;
    return mean(network, fromNs, last.stampNs);
  }

  private ImuBias mean(Function<List<ImuSample>, ImuBias> network, long fromNs, long toNs) {
    ImuBias mean = ImuBias.ZERO;
    for (List<ImuSample> frame : frames(fromNs, toNs)) {
      double spanNs = (double) (frame.get(frame.size() - 1).stampNs() - frame.get(0).stampNs());
      mean = mean.plus(network.apply(frame).times(spanNs / (double) (toNs - fromNs)));
    }
    return mean;
  }

  private List<List<ImuSample>> frames(long fromNs, long toNs) {
    List<List<ImuSample>> frames = new ArrayList<>();
    long startNs = fromNs;
    for (long endNs : stampsNs.subSet(fromNs, false, toNs, true)) {
      frames.add(imu.between(startNs, endNs));
      startNs = endNs;
    }
    return frames;
  }
}
