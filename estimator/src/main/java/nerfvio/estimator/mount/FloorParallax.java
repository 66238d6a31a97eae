package nerfvio.estimator.mount;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Measures the camera's height without depth images. The floor's normal and the camera's motion are
 * known, so the height alone decides where a patch of floor appears in a later image. The height at
 * which most patches match is the floor's.
 */
final class FloorParallax {
  /** Heights are tried from the expected one divided by this to the expected one times this. */
  private static final double RANGE = 2;

  private static final int HEIGHTS = 141;
  private static final int COLUMNS = 12;
  private static final int ROWS = 12;

  /** A patch has (2 · this + 1)² samples, and is a fortieth of the image wide. */
  private static final int REACH = 4;

  private static final double SAMPLES_ACROSS_IMAGE = 360;

  /** A flatter ray meets the floor too far away, where it is seldom free. */
  private static final double MIN_DIP_RAD = Math.toRadians(12);

  private static final double MIN_CORRELATION = 0.8;
  private static final int MIN_PATCHES = 6;

  /** Patches agree if their heights are this many steps of 1% apart. */
  private static final int AGREEING_STEPS = 3;

  private FloorParallax() {}

  /** Returns the earlier camera's height above the floor, if enough patches agree on one. */
  static OptionalDouble heightM(
      Camera lens,
      GreyImage earlier,
      GreyImage later,
      Se3 laterFromEarlier,
      Vec3 up,
      double expectedM) {
    List<Integer> votes = new ArrayList<>();
    for (int row = 0; row < ROWS; row++) {
      for (int column = 0; column < COLUMNS; column++) {
        Vec2 centre =
            new Vec2((column + 0.5) * lens.width() / COLUMNS, (row + 0.5) * lens.height() / ROWS);
        if (-lens.unproject(centre).atDepth(1).normalized().dot(up) > Math.sin(MIN_DIP_RAD)) {
          FloorPatch patch = FloorPatch.around(centre, lens, earlier, up);
          double[] scores = new double[HEIGHTS];
          Arrays.setAll(
              scores,
              i -> patch.correlation(lens, later, laterFromEarlier, heightAt(i, expectedM)));
          IntStream.range(1, HEIGHTS - 1)
              .filter(i -> scores[i] > MIN_CORRELATION)
              .filter(i -> scores[i] >= scores[i - 1] && scores[i] >= scores[i + 1])
              .boxed()
              .max(Comparator.comparingDouble(i -> scores[i]))
              .ifPresent(votes::add);
        }
      }
    }
    return votes.stream()
        .map(
            vote ->
                votes.stream().filter(other -> Math.abs(other - vote) <= AGREEING_STEPS).toList())
        .max(Comparator.comparingInt(List::size))
        .filter(agreeing -> agreeing.size() >= MIN_PATCHES)
        .stream()
        .mapToDouble(
            agreeing ->
                heightAt(agreeing.stream().mapToInt(i -> i).average().orElseThrow(), expectedM))
        .findAny();
  }

  private static double heightAt(double index, double expectedM) {
    return expectedM * Math.pow(RANGE, 2 * index / (HEIGHTS - 1) - 1);
  }

  /** Grey values, and the points that they show if the floor is 1 m below the camera. */
  private record FloorPatch(List<Float> greys, List<Vec3> points) {
    static FloorPatch around(Vec2 centre, Camera lens, GreyImage image, Vec3 up) {
      double stridePx = Math.max(lens.width() / SAMPLES_ACROSS_IMAGE, 1);
      FloorPatch patch = new FloorPatch(new ArrayList<>(), new ArrayList<>());
      for (int v = -REACH; v <= REACH; v++) {
        for (int u = -REACH; u <= REACH; u++) {
          Vec2 pixel = new Vec2(centre.x() + stridePx * u, centre.y() + stridePx * v);
          Vec3 ray = lens.unproject(pixel).atDepth(1);
          patch.greys.add(image.interpolated(pixel.x(), pixel.y()));
          patch.points.add(ray.times(-1 / ray.dot(up)));
        }
      }
      return patch;
    }

    /** The normalised cross-correlation; NaN if the patch is plain or leaves the view. */
    double correlation(Camera lens, GreyImage later, Se3 laterFromEarlier, double heightM) {
      double sumA = 0;
      double sumB = 0;
      double sumAa = 0;
      double sumBb = 0;
      double sumAb = 0;
      int count = points.size();
      for (int i = 0; i < count; i++) {
        Vec3 point = laterFromEarlier.apply(points.get(i).times(heightM));
        Vec2 pixel = lens.project(point);
        double a = greys.get(i);
        double b = point.z() > 0 ? later.interpolated(pixel.x(), pixel.y()) : Double.NaN;
        if (Double.isNaN(b)) {
          return b;
        }
        sumA += a;
        sumB += b;
        sumAa += a * a;
        sumBb += b * b;
        sumAb += a * b;
      }
      return (count * sumAb - sumA * sumB)
          / Math.sqrt((count * sumAa - sumA * sumA) * (count * sumBb - sumB * sumB));
    }
  }
}
