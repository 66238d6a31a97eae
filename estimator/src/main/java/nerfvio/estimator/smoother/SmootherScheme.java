package nerfvio.estimator.smoother;

import java.util.List;
import nerfvio.estimator.graph.Factor;

/** What sets the fixed-lag smoother and Adaptive VIO apart. */
public interface SmootherScheme {
  /** Sees every frame, solved or not, on the IMU's clock. Returns whether it is to be solved. */
  boolean admit(long stampNs, FrameNode newest);

  int keyframes();

  /** Whether a node must be kept, however little the view has changed since the last keyframe. */
  boolean isOverdue(FrameNode last, FrameNode node);

  /** The IMU's factors from the last of the nodes to a new one. */
  List<Factor> link(List<FrameNode> nodes, FrameNode next);

  /** Whether the tracker searches for corners at their predicted reprojections. */
  default boolean guidesTracker() {
    return false;
  }

  /** After each solve. */
  default void learnFrom(List<FrameNode> nodes) {}
}
