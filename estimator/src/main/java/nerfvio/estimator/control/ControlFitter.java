package nerfvio.estimator.control;

import static java.util.stream.Collectors.joining;
import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;

/**
 * Fits a map to control points: rigidly to two, and with a scale and a bend to more. It compares
 * hypotheses by their evidence: which points are blunders, and whether the map is level. Points
 * that leave that in doubt are bad input.
 */
public final class ControlFitter {
  public static final int MAX_POINTS = 50;

  /** An IMU gives a map its vertical about this well. */
  private static final double LEVEL_RAD = Math.toRadians(0.1);

  private static final double TILTED_RAD = 0.3;
  private static final double LOG_TILTED_ODDS = Math.log(0.02);

  /** One point in 20 is a blunder, and lies anywhere within about this length on each axis. */
  private static final double BLUNDER_M = 0.7;

  private static final double LOG_BLUNDER_ODDS = Math.log(0.05);

  /** A point is named as the outlier only if that is this much likelier than any other. */
  private static final double LOG_CLEAR_ODDS = Math.log(10);

  private static final double MIN_SPAN_M = 0.5;
  private static final int SAMPLED_PLACES = 100;

  private record Hypothesis(WarpRegression fit, double logOdds) {}

  private final List<ControlPoint> points;
  private final MapExtent map;
  private final boolean keepsLevel;

  /** The points that a hypothesis nearly as good as the best leaves out instead. */
  private final List<ControlPoint> rivals = new ArrayList<>();

  private ControlFitter(List<ControlPoint> points, MapExtent map, boolean keepsLevel) {
    this.points = points;
    this.map = map;
    this.keepsLevel = keepsLevel;
  }

  /** With {@code keepsLevel}, the map turns only about z. The points' names must differ. */
  public static ControlFit fit(List<ControlPoint> points, MapExtent map, boolean keepsLevel) {
    require(
        points.size() >= 2 && points.size() <= MAX_POINTS,
        "it takes 2 to %d control points, not %d".formatted(MAX_POINTS, points.size()));
    for (ControlPoint point : points) {
      require(
          point.mapM().minus(map.centreM()).norm() < 3 * map.radiusM() + 10,
          point.name()
              + " lies far outside the map: are its map coordinates in metres, and in the map's present frame?");
    }
    boolean hasHeights = points.stream().anyMatch(ControlPoint::hasHeight);
    return new ControlFitter(points, map, keepsLevel || !hasHeights).fit();
  }

  private ControlFit fit() {
    Vec3 firstM = points.get(0).siteM();
    require(
        points.stream().anyMatch(point -> lengthM(point.siteM().minus(firstM), 0) >= MIN_SPAN_M),
        "seen from above, the points lie within 50 cm of one spot, so they give no heading");
    requireMetres();
    Hypothesis best = withoutBlunders();
    List<ControlPoint> outliers = outliersOf(best);
    if (!outliers.isEmpty() || !best.fit.isPlausible()) {
      requireRightHanded(best);
    }
    WarpedTransform siteFromMap =
        best.fit.points().size() == 2
            ? WarpedTransform.of(PointAlignment.level(best.fit.points()))
            : best.fit.siteFromMap();
    if (!best.fit.isPlausible()) {
      throw refusal("the points do not agree with the map's shape", rigidFit());
    }
    if (!rivals.isEmpty()) {
      throw refusal(
          "a point is wrong, but it may be any of %s, %s: check them, or add a point"
              .formatted(names(outliers), names(rivals)),
          rigidFit());
    }
    if (!outliers.isEmpty() && best.fit.points().size() < 3) {
      throw refusal(
          "%s may be wrong, but too few points are left to prove that: check the table, or add a point"
              .formatted(names(outliers)),
          siteFromMap);
    }
    return summary(siteFromMap, best);
  }

  /** Leaves out the likeliest blunder again and again, and returns the best hypothesis met. */
  private Hypothesis withoutBlunders() {
    Hypothesis best = hypothesis(points);
    Hypothesis last = best;
    int most = Math.min(points.size() - 2, Math.max(2, points.size() / 4));
    for (int count = 1; count <= most; count++) {
      List<ControlPoint> kept = last.fit.points();
      List<Hypothesis> ranked =
          kept.stream()
              .map(left -> hypothesis(kept.stream().filter(point -> !point.equals(left)).toList()))
              .sorted(Comparator.comparingDouble(Hypothesis::logOdds).reversed())
              .toList();
      last = ranked.get(0);
      if (last.logOdds > best.logOdds) {
        best = last;
        rivals.clear();
        for (Hypothesis other : ranked.subList(1, ranked.size())) {
          if (other.logOdds > best.logOdds - LOG_CLEAR_ODDS) {
            outliersOf(other).stream().filter(best.fit.points()::contains).forEach(rivals::add);
          }
        }
      } else if (best.fit.isPlausible()) {
        break;
      }
    }
    return best;
  }

  private Hypothesis hypothesis(List<ControlPoint> kept) {
    double logOdds =
        points.stream()
            .filter(point -> !kept.contains(point))
            .mapToDouble(point -> LOG_BLUNDER_ODDS - point.axes() * Math.log(BLUNDER_M))
            .sum();
    WarpRegression level =
        new WarpRegression(kept, map, PointAlignment.level(kept), keepsLevel ? 0 : LEVEL_RAD);
    // Mirrored points in one plane would fit the map upside down.
    Optional<Hypothesis> tilted =
        PointAlignment.tilted(kept)
            .filter(rigid -> !keepsLevel && rigid.rotation().apply(map.up()).z() > 0)
            .map(rigid -> new WarpRegression(kept, map, rigid, TILTED_RAD))
            .map(fit -> new Hypothesis(fit, logOdds + LOG_TILTED_ODDS + fit.logEvidence()));
    return tilted
        .filter(other -> other.logOdds > logOdds + level.logEvidence())
        .orElse(new Hypothesis(level, logOdds + level.logEvidence()));
  }

  private List<ControlPoint> outliersOf(Hypothesis hypothesis) {
    return points.stream().filter(point -> !hypothesis.fit.points().contains(point)).toList();
  }

  /** Another unit makes every distance wrong, and a blunder only those of one point. */
  private void requireMetres() {
    List<Double> ratios = new ArrayList<>();
    for (int i = 0; i < points.size(); i++) {
      for (ControlPoint b : points.subList(0, i)) {
        ControlPoint a = points.get(i);
        Vec3 mapM = a.mapM().minus(b.mapM());
        Vec3 siteM = a.siteM().minus(b.siteM());
        double zWeight = a.hasHeight() && b.hasHeight() ? 1 : 0;
        ratios.add(lengthM(siteM, zWeight) / Math.max(lengthM(mapM, zWeight), 1e-3));
      }
    }
    double ratio = Median.of(ratios.stream().mapToDouble(each -> each));
    require(
        Math.abs(ratio - 1) < 0.08
            || ratios.stream().anyMatch(each -> Math.abs(each - ratio) > 0.05 * ratio),
        String.format(
            Locale.ROOT,
            "the site's distances are %.4g times the map's: check the coordinates, and state any unit but metres in the headings, as in 'x (mm)'",
            ratio));
  }

  private void requireRightHanded(Hypothesis best) {
    List<ControlPoint> mirrored = points.stream().map(ControlPoint::mirrored).toList();
    WarpRegression swapped =
        new WarpRegression(mirrored, map, PointAlignment.level(mirrored), LEVEL_RAD);
    require(
        !swapped.isPlausible() || swapped.logEvidence() < best.logOdds,
        "the points fit only a mirror image of the map: are x and y swapped, or does y point the other way?");
  }

  private WarpedTransform rigidFit() {
    return WarpedTransform.of(PointAlignment.level(points));
  }

  private BadInputException refusal(String cause, WarpedTransform siteFromMap) {
    return new BadInputException(
        points.stream()
            .map(
                point ->
                    String.format(
                        Locale.ROOT,
                        "%s %.0f mm",
                        point.name(),
                        1000 * point.residualM(siteFromMap.apply(point.mapM())).norm()))
            .collect(joining(", ", cause + ". Residuals of a rigid fit: ", "")));
  }

  private ControlFit summary(WarpedTransform siteFromMap, Hypothesis best) {
    List<ControlFit.Residual> residuals =
        points.stream()
            .map(
                point ->
                    new ControlFit.Residual(
                        point,
                        point.residualM(siteFromMap.apply(point.mapM())),
                        !best.fit.points().contains(point)))
            .toList();
    List<Vec3> placesM =
        IntStream.range(0, SAMPLED_PLACES)
            .mapToObj(i -> map.placesM().get(i * map.placesM().size() / SAMPLED_PLACES))
            .toList();
    double scale = placesM.stream().mapToDouble(siteFromMap::scaleAt).average().orElseThrow();
    List<ControlPoint> scaled =
        placesM.stream()
            .map(place -> new ControlPoint("", place.times(scale), siteFromMap.apply(place), true))
            .toList();
    Se3 similar = PointAlignment.kabsch(scaled);
    return new ControlFit(
        siteFromMap,
        residuals,
        scale,
        scaled.stream()
            .mapToDouble(place -> place.residualM(similar.apply(place.mapM())).norm())
            .max()
            .orElseThrow(),
        placesM.stream().mapToDouble(best.fit::horizontalRmsM).max().orElseThrow());
  }

  private static double lengthM(Vec3 offsetM, double zWeight) {
    return new Vec3(offsetM.x(), offsetM.y(), zWeight * offsetM.z()).norm();
  }

  private static String names(List<ControlPoint> some) {
    return some.stream().map(ControlPoint::name).collect(joining(", "));
  }
}
