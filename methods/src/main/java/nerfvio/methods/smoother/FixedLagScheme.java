package nerfvio.methods.smoother;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.inertial.ImuBuffer;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.Nanos;

/** NVINS's scheme: about ten solves a second, and biases that follow a random walk. */
record FixedLagScheme(FilterSettings settings, ImuBuffer imu, ImuNoise noise)
    implements SmootherScheme {
  private static final long KEYFRAME_NS = Nanos.ofSeconds(0.45);

  @Override
  public boolean admit(long stampNs, FrameNode newest) {
    return stampNs - newest.stampNs >= Nanos.ofSeconds(settings.keyframeIntervalS());
  }

  @Override
  public int keyframes() {
    return settings.keyframes();
  }

  @Override
  public boolean isOverdue(FrameNode last, FrameNode node) {
    return node.frameNs - last.frameNs >= KEYFRAME_NS;
  }

  @Override
  public List<Factor> imuFactors(List<FrameNode> nodes, FrameNode next) {
    FrameNode last = nodes.get(nodes.size() - 1);
    return last.factorsTo(
        next, last.integrate(imu, next.stampNs, noise), last.imu, ImuBias.ZERO, noise);
  }
}
