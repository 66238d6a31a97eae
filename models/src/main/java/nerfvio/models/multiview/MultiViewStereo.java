package nerfvio.models.multiview;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.survey.RangeImage;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Estimates depth where keyframes have none: runs PatchMatch on each, and keeps the depths that are
 * geometrically consistent with other keyframes' depths.
 */
public final class MultiViewStereo {
  /**
   * The spacing of plane hypotheses, in pixels of the range image: fine for building a map, and
   * coarse for a first estimate.
   */
  public static final int FINE_STRIDE_PX = 3;

  public static final int COARSE_STRIDE_PX = 6;

  private static final int MATCHED_SOURCES = 4;
  private static final int CHECKED_SOURCES = 10;
  private static final int MIN_CONSISTENT_VIEWS = 2;
  private static final double MAX_RELATIVE_DISAGREEMENT = 0.02;
  private static final double SIGMA_PX = 0.25;

  /** A depth whose standard deviation exceeds this fraction of the depth is discarded. */
  private static final double MAX_RELATIVE_SIGMA = 0.05;

  private final List<TrainingKeyframe> keyframes;
  private final List<PinholeView> views;
  private final List<List<Integer>> sources;

  private MultiViewStereo(List<TrainingKeyframe> keyframes, double typicalDepthM) {
    this.keyframes = keyframes;
    views = keyframes.parallelStream().map(PinholeView::of).toList();
    ViewSelection selection = ViewSelection.among(keyframes);
    sources = forEachView(view -> selection.atDepth(view, typicalDepthM, CHECKED_SOURCES));
  }

  /** Returns the keyframes with consistent matched depths added to their measured depths. */
  public static List<TrainingKeyframe> complete(
      List<TrainingKeyframe> keyframes,
      double typicalDepthM,
      int stridePx,
      DoubleConsumer progress) {
    MultiViewStereo stereo = new MultiViewStereo(keyframes, typicalDepthM);
    AtomicInteger done = new AtomicInteger();
    List<PlaneGrid> grids =
        stereo.forEachView(
            view -> {
              progress.accept(done.getAndIncrement() / (double) keyframes.size());
              return stereo.match(view, typicalDepthM, stridePx);
            });
    return stereo.forEachView(
        view -> keyframes.get(view).withRange(stereo.consistentDepths(view, grids)));
  }

  /**
   * Returns the keyframes as they are if most have measured depths, and else completes them
   * coarsely.
   */
  public static List<TrainingKeyframe> roughIfNeeded(
      List<TrainingKeyframe> keyframes, double typicalDepthM) {
    long measured =
        keyframes.stream().filter(k -> k.range().somePixels().findAny().isPresent()).count();
    return 2 * measured >= keyframes.size()
        ? keyframes
        : complete(keyframes, typicalDepthM, COARSE_STRIDE_PX, share -> {});
  }

  private <T> List<T> forEachView(IntFunction<T> work) {
    return IntStream.range(0, keyframes.size()).parallel().mapToObj(work).toList();
  }

  private List<PlaneHomography> warps(int view) {
    return sources.get(view).stream()
        .map(other -> PlaneHomography.between(views.get(view), views.get(other)))
        .toList();
  }

  private PlaneGrid match(int view, double typicalDepthM, int stridePx) {
    List<PlaneHomography> warps = warps(view).stream().limit(MATCHED_SOURCES).toList();
    return PatchMatch.match(
        views.get(view), keyframes.get(view).range(), warps, typicalDepthM, stridePx);
  }

  private RangeImage consistentDepths(int view, List<PlaneGrid> grids) {
    PlaneGrid grid = grids.get(view);
    List<PlaneHomography> warps = warps(view);
    List<PlaneGrid> sourceGrids = sources.get(view).stream().map(grids::get).toList();
    float[] sigmas = new float[grid.planes.length];
    for (int cell = 0; cell < sigmas.length; cell++) {
      SlantedPlane plane = grid.planes[cell];
      if (plane != null && grid.costs[cell] > 0) {
        sigmas[cell] = sigma(grid.u(cell), grid.v(cell), plane.w(), warps, sourceGrids);
      }
    }
    RangeImage range = keyframes.get(view).range().copy();
    int width = range.camera().width();
    for (int at = 0; at < range.inverseDepths().length; at++) {
      int v = at / width;
      float sigma = sigmas[grid.cellAt(at % width, v)];
      if (range.inverseDepths()[at] == 0 && sigma > 0) {
        range.inverseDepths()[at] = grid.inverseDepthAt(at % width, v);
        range.sigmas()[at] = sigma;
      }
    }
    return range;
  }

  /**
   * Returns the standard deviation of a pixel's inverse depth w, or 0 if it is too large or too few
   * source views agree with w. The agreeing view with the most parallax sets it:
   *
   * <pre>
   * σ = SIGMA_PX / max |∂pixel / ∂w|
   * </pre>
   */
  private static float sigma(
      int u, int v, float w, List<PlaneHomography> warps, List<PlaneGrid> sourceGrids) {
    int consistentViews = 0;
    double inverseSigma = 0;
    for (int i = 0; i < warps.size(); i++) {
      PlaneHomography warp = warps.get(i);
      Vec3 inSource = warp.apply(u, v, w);
      Vec2 pixel = inSource.onImagePlane();
      if (inSource.z() > 0
          && warp.target().camera().contains(pixel, 0)
          && Math.abs(sourceGrids.get(i).inverseDepthAt(pixel.x(), pixel.y()) * inSource.z() - w)
              < MAX_RELATIVE_DISAGREEMENT * w) {
        consistentViews++;
        inverseSigma = Math.max(inverseSigma, warp.parallaxRate(u, v, w) / SIGMA_PX);
      }
    }
    boolean isReliable =
        consistentViews >= MIN_CONSISTENT_VIEWS && inverseSigma * w * MAX_RELATIVE_SIGMA > 1;
    return isReliable ? (float) (1 / inverseSigma) : 0;
  }
}
