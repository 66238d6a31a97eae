package nerfvio.device.report;

import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.LongStream;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/** A run on a circle, and a reader of the charts that show it. */
public final class ReportFixtures {
  private ReportFixtures() {}

  public static Se3 circle(long frame) {
    return new Se3(So3.IDENTITY, new Vec3(Math.cos(frame * 0.01), Math.sin(frame * 0.01), 1));
  }

  public static PoseEstimate estimate(long frame, Se3 pose, LocalizationState state) {
    return new PoseEstimate(
        frame * 33_000_000,
        pose,
        PoseCovariance.isotropic(0.01, 0.002),
        Vec3.ZERO,
        Vec3.ZERO,
        TwistCovariance.UNKNOWN,
        state,
        OptionalDouble.empty(),
        0);
  }

  public static List<PoseEstimate> run(int frames) {
    return LongStream.range(0, frames)
        .mapToObj(frame -> estimate(frame, circle(frame), LocalizationState.LOCALIZED))
        .toList();
  }

  public static Trajectory path(int frames, Se3 newFromOld) {
    return new Trajectory(
        run(frames).stream()
            .map(pose -> new TimedPose(pose.stampNs(), newFromOld.times(pose.parentFromChild())))
            .toList());
  }

  /** The drawing commands of the page's first path of this class. */
  public static String drawing(String html, String style) {
    int start = html.indexOf("d=\"", html.indexOf("<path class=\"" + style + "\"")) + 3;
    return html.substring(start, html.indexOf('"', start));
  }
}
