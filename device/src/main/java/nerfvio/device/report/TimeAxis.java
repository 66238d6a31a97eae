package nerfvio.device.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.Nanos;

/**
 * A run's time axis. It cuts the run into a fixed number of slots, which bounds the page's size.
 */
public final class TimeAxis {
  static final int SLOTS = 500;

  /** A shorter pause between two poses is drawn over. */
  private static final double MIN_GAP_S = 0.5;

  private final long startNs;
  private final Axis axis;

  private TimeAxis(long startNs, long endNs) {
    this.startNs = startNs;
    axis = new Axis(0, Nanos.toSeconds(endNs - startNs));
  }

  public static TimeAxis of(Trajectory path) {
    return new TimeAxis(path.startNs(), path.endNs());
  }

  public Axis axis() {
    return axis;
  }

  public double seconds(long stampNs) {
    return Nanos.toSeconds(stampNs - startNs);
  }

  double slotS() {
    return axis.high() / SLOTS;
  }

  int slot(double seconds) {
    return Math.min((int) (seconds / slotS()), SLOTS - 1);
  }

  /** Returns whether a pause of this length between two poses is drawn as a gap. */
  boolean isGap(double seconds) {
    return seconds > Math.max(slotS(), MIN_GAP_S);
  }

  /**
   * Returns a curve through (seconds, value) points in order of time, broken at gaps. The curve
   * keeps each slot's lowest and highest point, so that no spike is lost.
   */
  public List<List<Vec2>> strokes(Stream<Vec2> points) {
    List<Vec2> shown =
        points
            .filter(
                point -> Double.isFinite(point.y()) && point.x() >= 0 && point.x() <= axis.high())
            .toList();
    return split(shown, (a, b) -> isGap(b.x() - a.x())).stream().map(this::extremes).toList();
  }

  private List<Vec2> extremes(List<Vec2> stroke) {
    Comparator<Vec2> byValue = Comparator.comparingDouble(Vec2::y);
    Stream<Vec2> extremes =
        split(stroke, (a, b) -> slot(a.x()) != slot(b.x())).stream()
            .flatMap(
                slot -> Stream.of(Collections.min(slot, byValue), Collections.max(slot, byValue)));
    return Stream.concat(Stream.of(stroke.get(0), stroke.get(stroke.size() - 1)), extremes)
        .distinct()
        .sorted(Comparator.comparingDouble(Vec2::x))
        .toList();
  }

  /** Cuts a list between each two neighbours that are {@code apart}. */
  static <T> List<List<T>> split(List<T> items, BiPredicate<T, T> apart) {
    List<List<T>> parts = new ArrayList<>();
    int start = 0;
    for (int i = 1; i <= items.size(); i++) {
      if (i == items.size() || apart.test(items.get(i - 1), items.get(i))) {
        parts.add(items.subList(start, i));
        start = i;
      }
    }
    return parts;
  }
}
