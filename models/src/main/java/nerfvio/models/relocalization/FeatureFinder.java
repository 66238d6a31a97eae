package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;

/** Picks an image's best blobs, spread over it, and describes them. */
final class FeatureFinder {
  /** A photograph is shrunk to about this many pixels: the map holds no finer detail. */
  private static final double WORKING_PIXELS = 100_000;

  private static final int GRID_CELLS = 5;

  private FeatureFinder() {}

  /** Says at which pixels features are wanted. */
  @FunctionalInterface
  interface Mask {
    boolean allows(Vec2 pixel, double sigmaPx);
  }

  private record Ranked(Blob blob, double merit) {}

  static List<Feature> inPhotograph(GreyImage image, Camera camera, int count) {
    int factor = (int) Math.max(1, Math.round(Math.sqrt(image.pixels().length / WORKING_PIXELS)));
    FloatImage plane = FloatImage.of(image.downsampled(factor));
    return find(plane, camera.downsampled(factor), count, (pixel, sigmaPx) -> true);
  }

  /** About {@code count} features, the best first. */
  static List<Feature> find(FloatImage image, Camera camera, int count, Mask mask) {
    PatchDescriber describer = new PatchDescriber();
    List<Feature> features = new ArrayList<>();
    for (Blob blob : ranked(BlobDetector.detect(image), image)) {
      if (features.size() >= count) {
        break;
      }
      if (mask.allows(pixel(blob), sigmaPx(blob))) {
        for (double orientationRad : describer.orientations(blob)) {
          feature(blob, orientationRad, camera, describer).ifPresent(features::add);
        }
      }
    }
    return features;
  }

  /** Large blobs of high contrast come first, but each one lowers the merit of its neighbours. */
  private static List<Blob> ranked(List<Blob> blobs, FloatImage image) {
    Comparator<Ranked> bestFirst = Comparator.comparingDouble(ranked -> -ranked.merit);
    List<Ranked> strongest = new ArrayList<>();
    blobs.forEach(b -> strongest.add(new Ranked(b, b.contrast() * Math.sqrt(sigmaPx(b)))));
    strongest.sort(bestFirst);
    int[] crowding = new int[GRID_CELLS * GRID_CELLS];
    List<Ranked> spread = new ArrayList<>();
    for (Ranked ranked : strongest) {
      int column = (int) (pixel(ranked.blob).x() * GRID_CELLS / image.width());
      int row = (int) (pixel(ranked.blob).y() * GRID_CELLS / image.height());
      int place = ++crowding[row * GRID_CELLS + column];
      spread.add(new Ranked(ranked.blob, ranked.merit / Math.sqrt(place)));
    }
    return spread.stream().sorted(bestFirst).map(Ranked::blob).toList();
  }

  /** Empty outside the lens's image circle. */
  private static Optional<Feature> feature(
      Blob blob, double orientationRad, Camera camera, PatchDescriber describer) {
    Vec2 step = new Vec2(Math.cos(orientationRad), Math.sin(orientationRad));
    Vec2 normalized = camera.unproject(pixel(blob));
    Vec3 ray = normalized.atDepth(1).normalized();
    Vec3 along = bearing(camera, pixel(blob).plus(step)).minus(ray);
    Vec3 across = bearing(camera, pixel(blob).plus(new Vec2(-step.y(), step.x()))).minus(ray);
    double sizeRad = sigmaPx(blob) * Math.sqrt(along.cross(across).norm());
    if (!(sizeRad > 0)) {
      return Optional.empty();
    }
    Vec3 y = ray.cross(along).normalized();
    So3 cameraFromPatch = So3.of(Mat3.ofColumns(y.cross(ray), y, ray));
    return Optional.of(
        new Feature(
            normalized, cameraFromPatch, sizeRad, describer.describe(blob, orientationRad)));
  }

  private static Vec3 bearing(Camera camera, Vec2 pixel) {
    return camera.unproject(pixel).atDepth(1).normalized();
  }

  private static Vec2 pixel(Blob blob) {
    return new Vec2(blob.x(), blob.y()).times(blob.stride());
  }

  private static double sigmaPx(Blob blob) {
    return blob.sigma() * blob.stride();
  }
}
