package nerfvio.device.export;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/**
 * Depth and grey images, rendered from the finished map at its keyframes' poses, from which the
 * exports are made. Threads may share an instance.
 */
public final class MapScan {
  /** The tiles share this many views, within the limits below. Their views overlap widely. */
  private static final int VIEWS = 400;

  private static final int MIN_VIEWS_PER_TILE = 24;
  private static final int MAX_VIEWS_PER_TILE = 120;

  private final List<View> views;
  private final double reachM;

  /**
   * Receives a ray's origin and its hit point in the map's frame. The hit comes as three doubles,
   * since garbage-collecting millions of objects would pause a running box's frames.
   */
  interface RayConsumer {
    void accept(Vec3 fromM, double xM, double yM, double zM, float grey);
  }

  private record View(Se3 mapFromCamera, RayBatch directions, float[] depthM, byte[] grey) {
    void forEachRay(RayConsumer consumer) {
      Mat3 r = mapFromCamera.rotation().matrix();
      Vec3 fromM = mapFromCamera.translation();
      for (int i = 0; i < depthM.length; i++) {
        if (depthM[i] > 0) {
          double x = directions.x[i];
          double y = directions.y[i];
          consumer.accept(
              fromM,
              fromM.x() + depthM[i] * (r.m00() * x + r.m01() * y + r.m02()),
              fromM.y() + depthM[i] * (r.m10() * x + r.m11() * y + r.m12()),
              fromM.z() + depthM[i] * (r.m20() * x + r.m21() * y + r.m22()),
              (grey[i] & 0xff) / 255f);
        }
      }
    }
  }

  private MapScan(List<View> views) {
    this.views = views;
    reachM = measureReachM();
  }

  /** Renders on all cores, with about this many rays across each view. */
  public static MapScan of(SiteMap map, int raysAcross) {
    return of(map, raysAcross, IntStream::parallel);
  }

  /** Like {@link #of}, but on the calling thread, which leaves the other cores to localization. */
  public static MapScan onThisThread(SiteMap map, int raysAcross) {
    return of(map, raysAcross, IntStream::sequential);
  }

  private static MapScan of(SiteMap map, int raysAcross, UnaryOperator<IntStream> schedule) {
    List<View> views = new ArrayList<>();
    Map<Thread, MapRenderer> renderers = new ConcurrentHashMap<>();
    Supplier<MapRenderer> threadRenderer =
        () -> renderers.computeIfAbsent(Thread.currentThread(), thread -> map.newRenderer());
    int viewsPerTile =
        Math.max(MIN_VIEWS_PER_TILE, Math.min(MAX_VIEWS_PER_TILE, VIEWS / map.tiles().size()));
    for (Tile tile : map.tiles()) {
      Camera lens = tile.summary().camera();
      Camera coarse = lens.downsampled(Math.max(1, lens.width() / raysAcross));
      RayBatch directions = RayBatch.wholeImage(coarse);
      List<Se3> poses = tile.mapFromCameras();
      int count = Math.min(poses.size(), viewsPerTile);
      views.addAll(
          schedule
              .apply(IntStream.range(0, count))
              .mapToObj(
                  i ->
                      render(threadRenderer.get(), poses.get(i * poses.size() / count), directions))
              .toList());
    }
    return new MapScan(views);
  }

  private static View render(MapRenderer renderer, Se3 mapFromCamera, RayBatch directions) {
    RayBatch rays = new RayBatch(directions.size(), directions.spacingRad());
    for (int i = 0; i < directions.size(); i++) {
      rays.add(directions.x[i], directions.y[i]);
    }
    renderer.render(mapFromCamera, rays);
    for (int i = 0; i < rays.size(); i++) {
      // A ray that is not nearly opaque has only grazed a silhouette, so its depth is dropped.
      rays.depthM[i] = rays.opacity[i] > 0.9f ? rays.depthM[i] : 0;
    }
    return new View(mapFromCamera, directions, rays.depthM, rays.toImage(rays.size()).pixels());
  }

  /** The median height of the keyframes. */
  public double cameraZM() {
    return Median.of(views.stream().mapToDouble(view -> view.mapFromCamera.translation().z()));
  }

  /** The largest distance of a surface point from the first keyframe. */
  public double reachM() {
    return reachM;
  }

  /** The position of the first keyframe. */
  Vec3 startM() {
    return views.get(0).mapFromCamera.translation();
  }

  private double measureReachM() {
    DoubleSummaryStatistics distancesM = new DoubleSummaryStatistics();
    Vec3 first = startM();
    forEachRay((fromM, xM, yM, zM, grey) -> distancesM.accept(distanceM(first, xM, yM, zM)));
    return distancesM.getMax();
  }

  static double distanceM(Vec3 fromM, double xM, double yM, double zM) {
    double dx = xM - fromM.x();
    double dy = yM - fromM.y();
    double dz = zM - fromM.z();
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }

  void forEachRay(RayConsumer consumer) {
    views.forEach(view -> view.forEachRay(consumer));
  }
}
