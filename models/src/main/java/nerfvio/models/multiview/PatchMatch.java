package nerfvio.models.multiview;

import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import nerfvio.models.survey.RangeImage;

/**
 * PatchMatch stereo for one reference view. Each cell tries its neighbours' planes (propagation)
 * and random perturbations of its own (refinement), and keeps the plane that correlates best with
 * the source views.
 */
final class PatchMatch {
  private static final int SWEEPS = 4;
  private static final float MAX_COST = 0.35f;

  /** The smallest depth that is searched, as a fraction of the typical depth. */
  private static final double MIN_RELATIVE_DEPTH = 0.2;

  /** The tangent of the steepest slant. */
  private static final float MAX_SLANT = 6;

  private final PinholeView view;
  private final List<PlaneHomography> warps;
  private final PlaneGrid grid;
  private final float largestW;
  private final float focalPx;
  private final MatchWindow window = new MatchWindow();
  private final SplittableRandom random = new SplittableRandom(1);

  private PatchMatch(PinholeView view, List<PlaneHomography> warps, double depthM, int stridePx) {
    this.view = view;
    this.warps = warps;
    grid = new PlaneGrid(view.camera(), stridePx);
    largestW = (float) (1 / (MIN_RELATIVE_DEPTH * depthM));
    focalPx = (float) view.camera().fx();
  }

  /**
   * Returns planes for the cells that {@code measured} covers, and matched planes for the other
   * textured cells.
   */
  static PlaneGrid match(
      PinholeView view,
      RangeImage measured,
      List<PlaneHomography> warps,
      double typicalDepthM,
      int stridePx) {
    PatchMatch matcher = new PatchMatch(view, warps, typicalDepthM, stridePx);
    PlaneGrid grid = matcher.grid;
    int[] unmeasured =
        IntStream.range(0, grid.planes.length)
            .filter(cell -> matcher.initialize(cell, measured))
            .toArray();
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      int direction = sweep % 2 == 0 ? 1 : -1;
      for (int i = 0; i < unmeasured.length; i++) {
        matcher.improve(
            unmeasured[direction > 0 ? i : unmeasured.length - 1 - i], direction, sweep);
      }
    }
    for (int cell : unmeasured) {
      grid.planes[cell] = grid.costs[cell] < MAX_COST ? grid.planes[cell] : null;
    }
    return grid;
  }

  /** Seeds a cell from its measured depth, if it has one. Returns whether it must be matched. */
  private boolean initialize(int cell, RangeImage measured) {
    float w = measured.inverseDepthAt(grid.u(cell), grid.v(cell));
    if (w > 0) {
      grid.planes[cell] = new SlantedPlane(w, 0, 0);
      return false;
    }
    grid.costs[cell] = MatchWindow.WORST_COST;
    return !warps.isEmpty() && window.load(view, grid.u(cell), grid.v(cell));
  }

  private void improve(int cell, int direction, int sweep) {
    window.load(view, grid.u(cell), grid.v(cell));
    // An unmeasured cell has room for its window, but may still lie on the grid's border.
    for (int neighbour : new int[] {cell - direction, cell - direction * grid.columns}) {
      SlantedPlane plane =
          neighbour >= 0 && neighbour < grid.planes.length ? grid.planes[neighbour] : null;
      if (plane != null) {
        tryPlane(
            cell,
            plane.shifted(grid.u(cell) - grid.u(neighbour), grid.v(cell) - grid.v(neighbour)));
      }
    }
    if (grid.costs[cell] > 0.5f * MAX_COST) {
      // Squaring the random number favours far surfaces, which are more common.
      float uniform = (float) random.nextDouble();
      tryPlane(cell, tilted(new SlantedPlane(largestW * uniform * uniform, 0, 0), 1));
    }
    float amplitude = 1f / (1 << sweep);
    SlantedPlane current = grid.planes[cell];
    if (current != null) {
      tryPlane(
          cell,
          new SlantedPlane(
              current.w() * (1 + noise(0.03f * amplitude)), current.perU(), current.perV()));
      tryPlane(cell, tilted(Objects.requireNonNull(grid.planes[cell]), 1.2f * amplitude));
    }
  }

  private SlantedPlane tilted(SlantedPlane plane, float tangent) {
    float scale = tangent * plane.w() / focalPx;
    return new SlantedPlane(plane.w(), plane.perU() + noise(scale), plane.perV() + noise(scale));
  }

  private float noise(float amplitude) {
    return amplitude * (float) random.nextDouble(-1, 1);
  }

  /**
   * Adopts the plane if it lowers the cell's cost. The cost uses only the two best source views,
   * with costs c₁ ≤ c₂, since the point may be occluded in the others:
   *
   * <pre>
   * cost = (c₁ + min(c₂, 3 c₁ + 0.25)) / 2
   * </pre>
   */
  private void tryPlane(int cell, SlantedPlane plane) {
    if (!((Math.abs(plane.perU()) + Math.abs(plane.perV())) * focalPx < MAX_SLANT * plane.w())) {
      return;
    }
    float best = MatchWindow.WORST_COST;
    float second = MatchWindow.WORST_COST;
    for (PlaneHomography warp : warps) {
      float cost = window.cost(warp, plane);
      second = cost < best ? best : Math.min(cost, second);
      best = Math.min(cost, best);
    }
    // The cap on the second cost lets one good source view suffice, at a penalty.
    float cost = 0.5f * (best + Math.min(second, 3 * best + 0.25f));
    if (cost < grid.costs[cell]) {
      grid.costs[cell] = cost;
      grid.planes[cell] = plane;
    }
  }
}
