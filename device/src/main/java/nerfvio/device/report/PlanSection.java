package nerfvio.device.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.export.OccupancyGrid.Cell;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/** The site from above, with the places that need another walk. */
final class PlanSection {
  private static final double GAZE_M = 0.45;

  /**
   * A site wider than this gets a larger plan, with longer gazes and smaller marks where all is
   * well.
   */
  private static final double LARGE_SITE_M = 20;

  private PlanSection() {}

  static String html(OccupancyGrid grid, List<Se3> keyframes, List<ReportFrame.Mark> views) {
    double scale = Math.max(1, Math.max(grid.columns(), grid.rows()) * grid.cellM() / LARGE_SITE_M);
    boolean isLarge = scale > 1;
    Plot plot =
        PathSection.plotAround(
            List.of(corner(grid, 0, 0), corner(grid, grid.columns(), grid.rows())));
    plot.areas("seen", cells(grid, (column, row) -> grid.at(column, row) == Cell.FREE))
        .areas("open", cells(grid, (column, row) -> isOpenEdge(grid, column, row)))
        .areas("solid", cells(grid, (column, row) -> grid.at(column, row) == Cell.OCCUPIED))
        .line(
            isLarge ? "estimate" : "spot estimate",
            keyframes.stream().map(pose -> List.of(fromAbove(pose.translation()))).toList());
    // The views that were not found go on top.
    for (ReportFrame.Mark view :
        views.stream()
            .sorted(Comparator.comparing(ReportFrame.Mark::outcome).reversed())
            .toList()) {
      String style =
          switch (view.outcome()) {
            case FOUND -> "localized";
            case NEEDS_HINT -> "hinted";
            case NOT_FOUND -> "lost";
          };
      Vec2 place = fromAbove(view.mapFromCamera().translation());
      if (isLarge && view.outcome() == HeldOutView.Outcome.FOUND) {
        plot.line("small spot " + style, List.of(List.of(place)));
      } else {
        Vec2 ahead = fromAbove(view.mapFromCamera().apply(Vec3.Z.times(scale * GAZE_M)));
        plot.line("gaze " + style, List.of(List.of(place, ahead)))
            .line("large spot " + style, List.of(List.of(place)));
      }
    }
    return Html.section(
        "Where to walk again",
        "Go to each red mark and look the way that it points, from a few places. Look at the orange edges too: the survey saw no wall there, and nothing beyond. A purple mark usually looks like another place: a box that starts there needs a hint, or to move on.",
        Html.legend(
                Html.key("lost", "held-out frame, not found")
                    + Html.key("hinted", "found only with a hint")
                    + Html.key("localized", "found")
                    + Html.key("open", "edge of what was seen")
                    + Html.key("estimate", "keyframe")
                    + Html.key("solid", "wall or furniture")
                    + Html.key("seen", "free"))
            + plot.figure("x to the right, y up (m)", isLarge ? "map wide" : "map"));
  }

  /**
   * Returns whether a cell is unknown and borders free space, with no surface nearby to hide it.
   */
  private static boolean isOpenEdge(OccupancyGrid grid, int column, int row) {
    Set<Cell> around = new HashSet<>();
    for (int y = Math.max(0, row - 1); y <= Math.min(grid.rows() - 1, row + 1); y++) {
      for (int x = Math.max(0, column - 1); x <= Math.min(grid.columns() - 1, column + 1); x++) {
        around.add(grid.at(x, y));
      }
    }
    return grid.at(column, row) == Cell.UNKNOWN
        && around.contains(Cell.FREE)
        && !around.contains(Cell.OCCUPIED);
  }

  /** Returns one outline for each span of chosen cells in a row. */
  private static List<List<Vec2>> cells(OccupancyGrid grid, BiPredicate<Integer, Integer> chosen) {
    List<List<Vec2>> outlines = new ArrayList<>();
    for (int row = 0; row < grid.rows(); row++) {
      int from = 0;
      for (int to = 0; to <= grid.columns(); to++) {
        if (to == grid.columns() || !chosen.test(to, row)) {
          if (from < to) {
            outlines.add(
                List.of(
                    corner(grid, from, row),
                    corner(grid, to, row),
                    corner(grid, to, row + 1),
                    corner(grid, from, row + 1)));
          }
          from = to + 1;
        }
      }
    }
    return outlines;
  }

  private static Vec2 corner(OccupancyGrid grid, int column, int row) {
    return grid.cornerM().plus(new Vec2(column, row).times(grid.cellM()));
  }

  private static Vec2 fromAbove(Vec3 point) {
    return new Vec2(point.x(), point.y());
  }
}
