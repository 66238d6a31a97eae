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

/** Gives keyframes ranges where they have none, by matching each against others. */
public final class MultiViewStereo {
  /** In pixels of the ranges: for a map, and for a first look. */
  public static final int FINE_STRIDE_PX = 3;

  public static final int COARSE_STRIDE_PX = 6;

  private static final int MATCHED_PARTNERS = 4;
  private static final int WITNESSES = 10;
  private static final int FEWEST_CONFIRMATIONS = 2;
  private static final double CONFIRMING_SHARE = 0.02;
  private static final double SIGMA_PX = 0.25;

  /** A depth that is vaguer than this share of itself is of no use. */
  private static final double VAGUEST_SHARE = 0.05;

  private final List<TrainingKeyframe> keyframes;
  private final List<PinholeView> views;
  private final List<List<Integer>> partners;

  private MultiViewStereo(List<TrainingKeyframe> keyframes, double typicalDepthM) {
    this.keyframes = keyframes;
    views = keyframes.parallelStream().map(PinholeView::of).toList();
    ViewSelection choice = ViewSelection.among(keyframes);
    partners = each(view -> choice.atDepth(view, typicalDepthM, WITNESSES));
  }

  /** The keyframes, with the ranges that other keyframes confirm added to the measured ones. */
  public static List<TrainingKeyframe> complete(
      List<TrainingKeyframe> keyframes,
      double typicalDepthM,
      int stridePx,
      DoubleConsumer progress) {
    MultiViewStereo stereo = new MultiViewStereo(keyframes, typicalDepthM);
    AtomicInteger done = new AtomicInteger();
    List<FacetGrid> grids =
        stereo.each(
            view -> {
              progress.accept(done.getAndIncrement() / (double) keyframes.size());
              return stereo.match(view, typicalDepthM, stridePx);
            });
    return stereo.each(view -> keyframes.get(view).withRange(stereo.confirmed(view, grids)));
  }

  private <T> List<T> each(IntFunction<T> work) {
    return IntStream.range(0, keyframes.size()).parallel().mapToObj(work).toList();
  }

  private List<PlaneHomography> warps(int view) {
    return partners.get(view).stream()
        .map(other -> PlaneHomography.between(views.get(view), views.get(other)))
        .toList();
  }

  private FacetGrid match(int view, double typicalDepthM, int stridePx) {
    List<PlaneHomography> warps = warps(view).stream().limit(MATCHED_PARTNERS).toList();
    return PatchMatch.match(
        views.get(view), keyframes.get(view).range(), warps, typicalDepthM, stridePx);
  }

  private RangeImage confirmed(int view, List<FacetGrid> grids) {
    FacetGrid grid = grids.get(view);
    List<PlaneHomography> warps = warps(view);
    List<FacetGrid> witnesses = partners.get(view).stream().map(grids::get).toList();
    float[] sigmas = new float[grid.facets.length];
    for (int cell = 0; cell < sigmas.length; cell++) {
      Facet facet = grid.facets[cell];
      if (facet != null && grid.costs[cell] > 0) {
        sigmas[cell] = sigma(grid.u(cell), grid.v(cell), facet.w(), warps, witnesses);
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

  /** That of a pixel's inverse depth w; 0 unless enough witnesses found the same point. */
  private static float sigma(
      int u, int v, float w, List<PlaneHomography> warps, List<FacetGrid> witnesses) {
    int confirmations = 0;
    double information = 0;
    for (int i = 0; i < warps.size(); i++) {
      PlaneHomography warp = warps.get(i);
      Vec3 there = warp.apply(u, v, w);
      Vec2 pixel = there.onImagePlane();
      if (there.z() > 0
          && warp.target().camera().contains(pixel, 0)
          && Math.abs(witnesses.get(i).inverseDepthAt(pixel.x(), pixel.y()) * there.z() - w)
              < CONFIRMING_SHARE * w) {
        confirmations++;
        information = Math.max(information, warp.parallaxRate(u, v, w) / SIGMA_PX);
      }
    }
    boolean isSure = confirmations >= FEWEST_CONFIRMATIONS && information * w * VAGUEST_SHARE > 1;
    return isSure ? (float) (1 / information) : 0;
  }
}
