package nerfvio.models.multiview;

import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import nerfvio.models.survey.RangeImage;

/**
 * PatchMatch stereo for one view: each cell tries its neighbours' facets and random changes to its
 * own, and keeps what correlates best with the partners.
 */
final class PatchMatch {
  private static final int SWEEPS = 4;
  private static final float MOST_COST = 0.35f;

  /** The nearest surface that is looked for, as a share of the typical depth. */
  private static final double NEAREST_SHARE = 0.2;

  /** The tangent of the steepest slant. */
  private static final float STEEPEST = 6;

  private final PinholeView view;
  private final List<PlaneHomography> warps;
  private final FacetGrid grid;
  private final float largestW;
  private final float focalPx;
  private final MatchWindow window = new MatchWindow();
  private final SplittableRandom random = new SplittableRandom(1);

  private PatchMatch(PinholeView view, List<PlaneHomography> warps, double depthM, int stridePx) {
    this.view = view;
    this.warps = warps;
    grid = new FacetGrid(view.camera(), stridePx);
    largestW = (float) (1 / (NEAREST_SHARE * depthM));
    focalPx = (float) view.camera().fx();
  }

  /** Facets for the textured cells that {@code measured} lacks, beside those that it has. */
  static FacetGrid match(
      PinholeView view,
      RangeImage measured,
      List<PlaneHomography> warps,
      double typicalDepthM,
      int stridePx) {
    PatchMatch matcher = new PatchMatch(view, warps, typicalDepthM, stridePx);
    FacetGrid grid = matcher.grid;
    int[] open =
        IntStream.range(0, grid.facets.length)
            .filter(cell -> matcher.start(cell, measured))
            .toArray();
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      int direction = sweep % 2 == 0 ? 1 : -1;
      for (int i = 0; i < open.length; i++) {
        matcher.improve(open[direction > 0 ? i : open.length - 1 - i], direction, sweep);
      }
    }
    for (int cell : open) {
      grid.facets[cell] = grid.costs[cell] < MOST_COST ? grid.facets[cell] : null;
    }
    return grid;
  }

  /** Returns whether the cell is to be matched. */
  private boolean start(int cell, RangeImage measured) {
    float w = measured.inverseDepthAt(grid.u(cell), grid.v(cell));
    if (w > 0) {
      grid.facets[cell] = new Facet(w, 0, 0);
      return false;
    }
    grid.costs[cell] = MatchWindow.WORST_COST;
    return !warps.isEmpty() && window.take(view, grid.u(cell), grid.v(cell));
  }

  private void improve(int cell, int direction, int sweep) {
    window.take(view, grid.u(cell), grid.v(cell));
    // An open cell has a whole window about it, but that may be narrower than a cell.
    for (int neighbour : new int[] {cell - direction, cell - direction * grid.columns}) {
      Facet facet =
          neighbour >= 0 && neighbour < grid.facets.length ? grid.facets[neighbour] : null;
      if (facet != null) {
        offer(
            cell,
            facet.shifted(grid.u(cell) - grid.u(neighbour), grid.v(cell) - grid.v(neighbour)));
      }
    }
    if (grid.costs[cell] > 0.5f * MOST_COST) {
      // The square favours far surfaces, which are the more common.
      float share = (float) random.nextDouble();
      offer(cell, tilted(new Facet(largestW * share * share, 0, 0), 1));
    }
    float reach = 1f / (1 << sweep);
    Facet own = grid.facets[cell];
    if (own != null) {
      offer(cell, new Facet(own.w() * (1 + noise(0.03f * reach)), own.perU(), own.perV()));
      offer(cell, tilted(Objects.requireNonNull(grid.facets[cell]), 1.2f * reach));
    }
  }

  private Facet tilted(Facet facet, float tangent) {
    float scale = tangent * facet.w() / focalPx;
    return new Facet(facet.w(), facet.perU() + noise(scale), facet.perV() + noise(scale));
  }

  private float noise(float reach) {
    return reach * (float) random.nextDouble(-1, 1);
  }

  /** The cost is the mean of the best two, since the other partners may not see the point. */
  private void offer(int cell, Facet facet) {
    if (!((Math.abs(facet.perU()) + Math.abs(facet.perV())) * focalPx < STEEPEST * facet.w())) {
      return;
    }
    float best = MatchWindow.WORST_COST;
    float second = MatchWindow.WORST_COST;
    for (PlaneHomography warp : warps) {
      float cost = window.cost(warp, facet);
      second = cost < best ? best : Math.min(cost, second);
      best = Math.min(cost, best);
    }
    // One partner alone is believed, but less.
    float cost = 0.5f * (best + Math.min(second, 3 * best + 0.25f));
    if (cost < grid.costs[cell]) {
      grid.costs[cell] = cost;
      grid.facets[cell] = facet;
    }
  }
}
