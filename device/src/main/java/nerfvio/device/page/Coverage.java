package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec3;

/**
 * What a survey has seen so far, from above and in {@code odom}: the cells that hold the filter's
 * landmarks, and the cells that rays to them have crossed. The frame thread adds; any may read.
 */
final class Coverage {
  private static final double CELL_M = 0.25;
  private static final int MAX_CELLS = 40_000;
  private static final double MAX_RANGE_M = 10;

  // A gap is unseen space within this reach and at least 45° wide. Landmarks are sparse, so a
  // narrower one may be a bare patch of wall.
  private static final double GAP_REACH_M = 1.5;
  private static final int DIRECTIONS = 24;
  private static final int GAP_DIRECTIONS = 3;

  private record Cell(long column, long row) {
    static Cell at(Vec3 placeM) {
      return new Cell(
          (long) Math.floor(placeM.x() / CELL_M), (long) Math.floor(placeM.y() / CELL_M));
    }
  }

  private final Map<Cell, Boolean> holdsSurface = new ConcurrentHashMap<>();

  void add(Vec3 cameraM, List<Vec3> landmarksM) {
    if (holdsSurface.size() < MAX_CELLS) {
      landmarksM.forEach(landmarkM -> traceRay(cameraM, landmarkM));
    }
  }

  /** A point in the widest direction in which the space about a place has not been seen. */
  Optional<Vec3> widestGap(Vec3 placeM) {
    if (holdsSurface.isEmpty() || holdsSurface.size() >= MAX_CELLS) {
      return Optional.empty();
    }
    List<Boolean> isUnseen =
        IntStream.range(0, DIRECTIONS).mapToObj(i -> isUnseen(placeM, direction(i))).toList();
    int widest = 0;
    int widestEnd = 0;
    // Two rounds find a gap that spans the first direction.
    for (int end = 0, width = 0; end < 2 * DIRECTIONS; end++) {
      width = isUnseen.get(end % DIRECTIONS) ? Math.min(DIRECTIONS, width + 1) : 0;
      if (width > widest) {
        widest = width;
        widestEnd = end;
      }
    }
    Vec3 middle = direction(widestEnd - (widest - 1) / 2.0);
    return widest < GAP_DIRECTIONS
        ? Optional.empty()
        : Optional.of(placeM.plus(middle.times(GAP_REACH_M)));
  }

  ObjectNode json() {
    ObjectNode json = Replies.object().put("cell_m", CELL_M);
    ArrayNode open = json.putArray("open");
    ArrayNode surface = json.putArray("surface");
    holdsSurface.forEach(
        (cell, holds) -> (holds ? surface : open).addArray().add(cell.column()).add(cell.row()));
    return json;
  }

  /** Whether a look this way ends in a cell that was not seen, with no surface on the way. */
  private boolean isUnseen(Vec3 fromM, Vec3 direction) {
    for (double alongM = 0; alongM < GAP_REACH_M; alongM += CELL_M / 2) {
      if (holdsSurface.getOrDefault(Cell.at(fromM.plus(direction.times(alongM))), false)) {
        return false;
      }
    }
    return !holdsSurface.containsKey(Cell.at(fromM.plus(direction.times(GAP_REACH_M))));
  }

  private static Vec3 direction(double index) {
    double angleRad = 2 * Math.PI * index / DIRECTIONS;
    return new Vec3(Math.cos(angleRad), Math.sin(angleRad), 0);
  }

  private void traceRay(Vec3 fromM, Vec3 toM) {
    Vec3 rayM = toM.minus(fromM);
    double rangeM = rayM.norm();
    if (rangeM < MAX_RANGE_M) {
      for (double alongM = 0; alongM < rangeM; alongM += CELL_M) {
        holdsSurface.putIfAbsent(Cell.at(fromM.plus(rayM.times(alongM / rangeM))), false);
      }
      holdsSurface.put(Cell.at(toM), true);
    }
  }
}
