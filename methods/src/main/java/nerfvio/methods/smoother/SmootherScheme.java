package nerfvio.methods.smoother;

import java.util.List;
import nerfvio.estimator.graph.Factor;

/** The choices in which the fixed-lag smoother and Adaptive VIO differ. */
public interface SmootherScheme {
  /**
   * Takes every frame's instant on the IMU's clock, and returns whether the frame is to be solved.
   */
  boolean admit(long stampNs, FrameNode newest);

  int keyframes();

  /** Whether a node must be kept, however little the view has changed since the last keyframe. */
  boolean isOverdue(FrameNode last, FrameNode node);

  /** Returns the IMU's factors from the last of the nodes to a new node. */
  List<Factor> imuFactors(List<FrameNode> nodes, FrameNode next);

  /** Whether the tracker searches for corners at their predicted reprojections. */
  default boolean guidesTracker() {
    return false;
  }

  /** The smoother calls this with the window's nodes after it has solved a frame. */
  default void afterSolve(List<FrameNode> nodes) {}
}
