package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.estimator.geometry.Vec3;

/**
 * What a survey has seen so far, from above and in {@code odom}: the cells that hold the filter's
 * landmarks, and the cells that rays to them have crossed. The frame thread adds; any may read.
 */
final class Coverage {
  private static final double CELL_M = 0.25;
  private static final int MAX_CELLS = 40_000;
  private static final double MAX_RANGE_M = 10;

  private record Cell(long column, long row) {
    static Cell at(Vec3 placeM) {
      return new Cell(
          (long) Math.floor(placeM.x() / CELL_M), (long) Math.floor(placeM.y() / CELL_M));
    }
  }

  private final BooleanSupplier isSurveying;
  private final Map<Cell, Boolean> holdsSurface = new ConcurrentHashMap<>();
  private boolean wasSurveying;

  Coverage(BooleanSupplier isSurveying) {
    this.isSurveying = isSurveying;
  }

  void accept(ProcessedFrame processed) {
    boolean surveying = isSurveying.getAsBoolean();
    if (surveying && !wasSurveying) {
      holdsSurface.clear();
    }
    wasSurveying = surveying;
    if (surveying && holdsSurface.size() < MAX_CELLS) {
      processed
          .estimate()
          .odom()
          .map(pose -> pose.parentFromChild().translation())
          .ifPresent(fromM -> processed.landmarksInOdom().forEach(toM -> traceRay(fromM, toM)));
    }
  }

  ObjectNode json() {
    ObjectNode json = Replies.object().put("cell_m", CELL_M);
    ArrayNode open = json.putArray("open");
    ArrayNode surface = json.putArray("surface");
    holdsSurface.forEach(
        (cell, holds) -> (holds ? surface : open).addArray().add(cell.column()).add(cell.row()));
    return json;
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
