package nerfvio.device.report;

import java.util.List;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;

/** One of the paths that the page compares, with the style sheet's class that colours it. */
public record NamedPath(String label, String style, Trajectory path) {
  public static NamedPath ofEstimate(Trajectory path) {
    return new NamedPath("estimate", "estimate", path);
  }

  /** There must be at least one pose. */
  public static NamedPath ofEstimates(List<PoseEstimate> poses) {
    return ofEstimate(
        new Trajectory(
            poses.stream()
                .map(pose -> new TimedPose(pose.stampNs(), pose.parentFromChild()))
                .toList()));
  }

  /** Returns the path's entry in a legend. */
  public String key() {
    return Html.key(style, label);
  }
}
