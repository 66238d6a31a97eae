package nerfvio.device.output;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunStats.Totals;
import nerfvio.device.report.Report;
import nerfvio.device.report.Snapshot;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.PoseEstimate;
import org.jspecify.annotations.Nullable;

/** Gathers what a run's report shows, in bounded memory. */
public final class ReportOutput implements Output {
  private static final int MAX_POSES = 8192;

  private final boolean inMap;
  private List<PoseEstimate> poses = new ArrayList<>();
  private long seen;
  private long stride = 1;
  private @Nullable AcceptedFix shown;

  public ReportOutput(boolean inMap) {
    this.inMap = inMap;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof FrameEstimated frame) {
      addPose(frame.estimate());
    } else if (event instanceof AcceptedFix fix) {
      considerForSnapshot(fix);
    }
  }

  private void addPose(FrameEstimate estimate) {
    (inMap ? estimate.map() : estimate.odom())
        .filter(pose -> seen++ % stride == 0)
        .ifPresent(poses::add);
    if (poses.size() == MAX_POSES) {
      poses =
          new ArrayList<>(
              IntStream.range(0, MAX_POSES / 2).mapToObj(i -> poses.get(2 * i)).toList());
      stride *= 2;
    }
  }

  /** Keeps the fix with the most matched corners and masked cells, which makes the best picture. */
  private void considerForSnapshot(AcceptedFix fix) {
    if (interest(fix) > (shown == null ? 0 : interest(shown))) {
      shown = fix;
    }
  }

  private static double interest(AcceptedFix fix) {
    return fix.match()
        .map(match -> match.inlierPixels().size() * (1 + Math.sqrt(match.mask().failedShare())))
        .orElse(0.0);
  }

  public Report report(String title, Totals totals) {
    Report report =
        new Report(title)
            .figure("Frames", totals.frames() + " (" + totals.droppedFrames() + " dropped)")
            .figure("Map fixes", inMap ? Long.toString(totals.mapFixes()) : "no map")
            .figure(
                "CPU a frame", String.format(Locale.ROOT, "%.1f ms", totals.frameCpuMs().mean()))
            .poses(poses);
    return shown == null ? report : report.snapshot(snapshot(shown));
  }

  private static Snapshot snapshot(AcceptedFix fix) {
    MapMatch match = fix.match().orElseThrow();
    ChangeMask mask = match.mask();
    return new Snapshot(
        fix.frame().image(),
        match.coarse().image(),
        mask.passed(),
        mask.mappedCells(match.coarse()),
        mask.columns(),
        mask.rows(),
        match.inlierPixels());
  }
}
