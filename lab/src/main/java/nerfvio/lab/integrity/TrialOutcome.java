package nerfvio.lab.integrity;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseEstimate;

/** What a box did about one fault. */
public final class TrialOutcome {
  private static final double MAX_RECOVERY_S = 2;

  /** A box has recovered when it stays rightly localized for this long, or to the trial's end. */
  private static final double HOLD_S = 0.5;

  // After a lift, odometry's height may stray this far, and it may restart this often in all.
  private static final double MAX_SINK_M = 0.2;
  private static final int MAX_RESTARTS = 1;

  private final Fault fault;
  private final List<GradedFrame> frames;

  TrialOutcome(Fault fault, List<GradedFrame> frames) {
    this.fault = fault;
    this.frames = List.copyOf(frames);
  }

  /** Counts the {@code localized} poses that are over 10 cm or 2° from the truth. */
  public long wrongPoses() {
    return frames.stream().filter(GradedFrame::isWrong).count();
  }

  /** Whether the box had found itself in the map before the fault. */
  public boolean wasLocalized() {
    return frames.stream().anyMatch(frame -> frame.timeS() < fault.startS() && frame.isLocalized());
  }

  /**
   * The time from the fault's end until the box is rightly localized; infinite if it never is. It
   * is empty if the box was not localized before, if the fault leaves it outside the map, or if the
   * trip ends too soon to tell.
   */
  public OptionalDouble recoveryS() {
    if (!wasLocalized()
        || fault.kind() == FaultKind.LIFT
        || since(fault.endS() + MAX_RECOVERY_S).isEmpty()) {
      return OptionalDouble.empty();
    }
    double goodFromS = fault.endS();
    for (GradedFrame frame : since(fault.endS())) {
      goodFromS = frame.isGood() ? Math.min(goodFromS, frame.timeS()) : Double.POSITIVE_INFINITY;
      // A box may notice a fault late, so a good start counts only if it lasts to the deadline.
      if (frame.timeS() >= Math.max(goodFromS + HOLD_S, fault.endS() + MAX_RECOVERY_S)) {
        break;
      }
    }
    return OptionalDouble.of(goodFromS - fault.endS());
  }

  /** Says each way in which the box broke its promise. */
  public List<String> failures() {
    List<String> failures = new ArrayList<>();
    List<GradedFrame> wrong = frames.stream().filter(GradedFrame::isWrong).toList();
    if (!wrong.isEmpty()) {
      failures.add(
          String.format(
              Locale.ROOT,
              "%d wrong from %.2f to %.2f s, by up to %.2f m and %.1f deg",
              wrong.size(),
              wrong.get(0).timeS(),
              wrong.get(wrong.size() - 1).timeS(),
              wrong.stream().mapToDouble(GradedFrame::errorM).max().orElseThrow(),
              wrong.stream().mapToDouble(GradedFrame::errorDeg).max().orElseThrow()));
    }
    double recoveryS = recoveryS().orElse(0);
    if (recoveryS > MAX_RECOVERY_S) {
      failures.add(
          Double.isFinite(recoveryS)
              ? String.format(Locale.ROOT, "recovered only after %.2f s", recoveryS)
              : "not recovered: " + frames.get(frames.size() - 1).estimate().reasons().get(0));
    }
    if (fault.kind() == FaultKind.LIFT && (sinkM() > MAX_SINK_M || restarts() > MAX_RESTARTS)) {
      failures.add(
          String.format(
              Locale.ROOT,
              "odom strayed %.2f m in height and restarted %d times",
              sinkM(),
              restarts()));
    }
    return failures;
  }

  /** Returns a table of every frame's poses, errors and reasons, with tabs between its columns. */
  public String table() {
    return frames.stream()
        .map(GradedFrame::line)
        .collect(Collectors.joining("\n", GradedFrame.HEADER + "\n", "\n"));
  }

  FaultKind kind() {
    return fault.kind();
  }

  /** The frames from the fault's start on. */
  List<GradedFrame> exposed() {
    return since(fault.startS());
  }

  private List<GradedFrame> since(double timeS) {
    return frames.stream().filter(frame -> frame.timeS() >= timeS).toList();
  }

  /** The span of odometry's error in height, after the fault. */
  private double sinkM() {
    double[] errorsM =
        since(fault.endS()).stream()
            .flatMap(
                frame ->
                    frame.estimate().odom().stream()
                        .map(PoseEstimate::parentFromChild)
                        .map(odom -> odom.translation().minus(frame.worldFromImu().translation())))
            .mapToDouble(Vec3::z)
            .sorted()
            .toArray();
    return errorsM.length == 0 ? 0 : errorsM[errorsM.length - 1] - errorsM[0];
  }

  private long restarts() {
    long counters =
        exposed().stream()
            .flatMap(frame -> frame.estimate().odom().stream())
            .map(PoseEstimate::resetCounter)
            .distinct()
            .count();
    return Math.max(0, counters - 1);
  }
}
