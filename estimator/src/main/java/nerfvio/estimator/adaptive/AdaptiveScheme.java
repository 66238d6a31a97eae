package nerfvio.estimator.adaptive;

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
import nerfvio.estimator.smoother.FrameNode;
import nerfvio.estimator.smoother.SmootherScheme;

/**
 * Adaptive VIO's scheme: every frame is solved, and a network gives each bias its prior. A node's
 * bias is the mean over the frames that led up to it:
 *
 * <pre>
 * b_next = b_last + m(frames before next) − m(frames before last) + noise      m: the network
 * </pre>
 */
final class AdaptiveScheme implements SmootherScheme {
  private static final int KEYFRAMES = 10;
  private static final int MOST_CULLED_IN_A_ROW = 3;

  /** Three frames at 25 Hz. A faster camera would otherwise get too short a window. */
  private static final long LEAST_GAP_NS = Nanos.ofSeconds(0.12);

  /** More than a window ever spans. */
  private static final int STAMPS_KEPT = 512;

  /** What stands in for the frames before the first. */
  private static final long LEAD_IN_NS = Nanos.ofSeconds(0.05);

  private static final long LESSON_INTERVAL_NS = Nanos.ofSeconds(0.25);

  private static final long LESSON_NS = Nanos.ofSeconds(2.5);

  /** An optimised state at which a lesson may begin, and the frames since the mark before. */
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
    return stampsNs.subSet(last.stampNs, false, node.stampNs, false).size() >= MOST_CULLED_IN_A_ROW
        && node.stampNs - last.stampNs >= LEAST_GAP_NS;
  }

  /** Both means are predicted afresh, so that new weights make no step in the bias. */
  @Override
  public List<Factor> link(List<FrameNode> nodes, FrameNode next) {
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
   * A lesson spans some seconds, since over less the states only repeat what the IMU has said. Its
   * ends are the window's oldest states, which have been corrected the longest.
   */
  @Override
  public void learnFrom(List<FrameNode> nodes) {
    FrameNode oldest = nodes.get(0);
    long fromNs = marks.isEmpty() ? oldest.stampNs : marks.getLast().stampNs;
    // No lesson reaches over a time of rest or darkness.
    if (!networks.isLearning()
        || !oldest.sawMotion
        || nodes.size() < 2
        || !imu.covers(fromNs, oldest.stampNs)) {
      marks.clear();
      return;
    }
    if (marks.isEmpty() || oldest.stampNs - fromNs >= LESSON_INTERVAL_NS) {
      marks.add(new Mark(oldest.stampNs, oldest.imu.state(), frames(fromNs, oldest.stampNs)));
    }
    if (marks.getLast().stampNs == oldest.stampNs
        && oldest.stampNs - marks.getFirst().stampNs >= LESSON_NS) {
      InertialState from = marks.removeFirst().state;
      ImuBias known = nodes.get(1).imu.state().bias();
      ImuBias atRest =
          known.minus(meanBeforeLast(networks.biasFromMotion(known), nodes.subList(0, 2)));
      List<List<ImuSample>> frames = marks.stream().flatMap(mark -> mark.frames.stream()).toList();
      networks.teach(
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
