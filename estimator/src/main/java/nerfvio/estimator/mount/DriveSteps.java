package nerfvio.estimator.mount;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** Pairs the camera's poses with the wheels' samples, which may come late. */
final class DriveSteps {
  /** Poses and samples wait this long for each other. */
  private static final long WAIT_NS = 2 * WheelSample.MAX_AGE_NS;

  private static final int MAX_SAMPLES = 1024;

  /** Neither the poses nor the wheels are interpolated across a longer gap. */
  static final long MAX_GAP_NS = Nanos.ofSeconds(0.25);

  private final NavigableMap<Long, WheelSample> wheels = new TreeMap<>();
  private final Deque<TimedPose> poses = new ArrayDeque<>();

  void addWheel(WheelSample sample) {
    wheels.put(sample.stampNs(), sample);
    while (wheels.size() > MAX_SAMPLES || sample.stampNs() - wheels.firstKey() > WAIT_NS) {
      wheels.pollFirstEntry();
    }
  }

  /** Returns the steps that the wheels have covered since the last call. */
  List<DriveStep> addPose(TimedPose odomFromCamera) {
    poses.add(odomFromCamera);
    List<DriveStep> steps = new ArrayList<>();
    while (poses.size() > 1) {
      TimedPose from = poses.removeFirst();
      TimedPose to = poses.getFirst();
      long spanNs = to.stampNs() - from.stampNs();
      long middleNs = from.stampNs() + spanNs / 2;
      if (wheels.higherKey(middleNs) == null && odomFromCamera.stampNs() - middleNs < WAIT_NS) {
        poses.addFirst(from);
        break;
      }
      if (spanNs > 0 && spanNs <= MAX_GAP_NS) {
        wheelsAt(wheels, middleNs).ifPresent(read -> steps.add(new DriveStep(from, to, read)));
      }
    }
    return steps;
  }

  /** No step leads from the poses so far to the next one. */
  void interrupt() {
    poses.clear();
  }

  /** Interpolates the samples, which are keyed by their stamps. */
  static Optional<WheelSample> wheelsAt(NavigableMap<Long, WheelSample> wheels, long stampNs) {
    Map.Entry<Long, WheelSample> before = wheels.floorEntry(stampNs);
    Map.Entry<Long, WheelSample> after = wheels.higherEntry(stampNs);
    if (before == null || after == null || after.getKey() - before.getKey() > MAX_GAP_NS) {
      return Optional.empty();
    }
    double share = (double) (stampNs - before.getKey()) / (after.getKey() - before.getKey());
    WheelSample a = before.getValue();
    WheelSample b = after.getValue();
    return Optional.of(
        new WheelSample(
            stampNs,
            a.linearMPerS().times(1 - share).plus(b.linearMPerS().times(share)),
            a.angularRadPerS().times(1 - share).plus(b.angularRadPerS().times(share))));
  }
}
