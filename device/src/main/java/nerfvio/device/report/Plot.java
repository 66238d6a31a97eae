package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec2;

/**
 * A chart in SVG. The curves stretch with the page, while the labels, placed in percent, keep their
 * size and so stay readable on a phone.
 */
public final class Plot {
  /** The side of the curves' drawing area, in its own whole units. */
  private static final int UNITS = 4000;

  // These sizes follow the style sheet, on a screen that is 320 px wide.
  private static final int NARROW_PX = 254;
  private static final int OVERHANG_PX = 20;
  private static final int MIN_MARGIN_PX = 38;
  private static final int LABEL_GAP_PX = 8;
  private static final int DIGIT_PX = 7;

  private final Axis x;
  private final Axis y;
  private final StringBuilder curves = new StringBuilder();
  private final StringBuilder marks = new StringBuilder();

  public Plot(Axis x, Axis y) {
    this.x = x;
    this.y = y;
  }

  /** Returns how far from zero an axis must extend to hold these strokes, with a margin. */
  public static double reach(List<List<Vec2>> strokes) {
    return 1.1
        * strokes.stream()
            .flatMap(List::stream)
            .mapToDouble(point -> Math.abs(point.y()))
            .max()
            .orElse(0);
  }

  /** Draws each stroke as a separate polyline. */
  public Plot line(String style, List<List<Vec2>> strokes) {
    return path(
        "line " + style, strokes.stream().map(stroke -> points(stroke) + "h0").collect(joining()));
  }

  /** Fills from minus to plus each stroke's height. */
  public Plot band(List<List<Vec2>> strokes) {
    StringBuilder outline = new StringBuilder();
    for (List<Vec2> stroke : strokes) {
      List<Vec2> loop = new ArrayList<>(stroke);
      for (int i = stroke.size() - 1; i >= 0; i--) {
        loop.add(new Vec2(stroke.get(i).x(), -stroke.get(i).y()));
      }
      outline.append(points(loop)).append('Z');
    }
    return path("band", outline.toString());
  }

  /** Fills each outline. */
  Plot areas(String style, List<List<Vec2>> outlines) {
    return path(
        "area " + style, outlines.stream().map(loop -> points(loop) + "Z").collect(joining()));
  }

  /** Fills the whole height between two values of x. */
  Plot stripe(String style, double from, double to) {
    List<Vec2> corners =
        List.of(
            new Vec2(from, y.low()),
            new Vec2(to, y.low()),
            new Vec2(to, y.high()),
            new Vec2(from, y.high()));
    return path("stripe " + style, points(corners) + "Z");
  }

  Plot dot(Vec2 point) {
    marks.append(
        Html.format(
            "<circle class=\"dot\" cx=\"%.2f%%\" cy=\"%.2f%%\" r=\"5\"/>",
            left(point.x()), top(point.y())));
    return this;
  }

  /** Returns the chart under its caption; {@code shape} is the CSS class that sizes it. */
  public String figure(String caption, String shape) {
    return Html.format(
        """
        <figure class="plot %s" style="--labels: %7$dpx"><figcaption>%s</figcaption><svg role="img" aria-label="%2$s">%s
        <svg viewBox="0 0 %d %4$d" preserveAspectRatio="none">%s</svg>%s</svg></figure>
        """,
        shape,
        Html.escape(caption),
        grid(),
        UNITS,
        curves,
        marks,
        Math.max(MIN_MARGIN_PX, labelPx(y) + LABEL_GAP_PX));
  }

  /** The width of an axis's longest label. */
  private static int labelPx(Axis axis) {
    return DIGIT_PX
        * axis.ticks().stream().mapToInt(tick -> tick.toPlainString().length()).max().orElse(0);
  }

  /** The ticks of x whose labels fit side by side on a phone, and end within the plot's margin. */
  private List<BigDecimal> labelledTicks() {
    double widePx = NARROW_PX - Math.max(MIN_MARGIN_PX, labelPx(y) + LABEL_GAP_PX);
    List<BigDecimal> labelled = new ArrayList<>();
    double freeFromPx = Double.NEGATIVE_INFINITY;
    for (BigDecimal tick : x.ticks()) {
      double middlePx = widePx * x.share(tick.doubleValue());
      double halfPx = DIGIT_PX * tick.toPlainString().length() / 2.0;
      if (middlePx - halfPx >= freeFromPx && middlePx + halfPx <= widePx + OVERHANG_PX) {
        labelled.add(tick);
        freeFromPx = middlePx + halfPx + LABEL_GAP_PX / 2.0;
      }
    }
    return labelled;
  }

  private String grid() {
    StringBuilder grid = new StringBuilder();
    List<BigDecimal> labelled = labelledTicks();
    for (BigDecimal tick : x.ticks()) {
      grid.append(
          Html.format(
              "<g class=\"x%3$s\"><line x1=\"%1$.2f%%\" x2=\"%1$.2f%%\" y2=\"100%%\"/><text x=\"%1$.2f%%\" y=\"100%%\" dy=\"16\">%2$s</text></g>",
              left(tick.doubleValue()),
              tick.toPlainString(),
              labelled.contains(tick) ? "" : " crowded"));
    }
    for (BigDecimal tick : y.ticks()) {
      grid.append(
          Html.format(
              "<g class=\"y\"><line y1=\"%1$.2f%%\" y2=\"%1$.2f%%\" x2=\"100%%\"/><text y=\"%1$.2f%%\" dx=\"-6\" dy=\"4\">%2$s</text></g>",
              top(tick.doubleValue()), tick.toPlainString()));
    }
    return grid.toString();
  }

  private Plot path(String style, String commands) {
    curves.append(Html.format("<path class=\"%s\" d=\"%s\"/>", style, commands));
    return this;
  }

  private String points(List<Vec2> points) {
    return points.stream()
        .map(point -> units(x.share(point.x())) + "," + units(1 - y.share(point.y())))
        .collect(joining(" ", "M", ""));
  }

  private static long units(double share) {
    return Math.round(UNITS * share);
  }

  private double left(double value) {
    return 100 * x.share(value);
  }

  private double top(double value) {
    return 100 * (1 - y.share(value));
  }
}
