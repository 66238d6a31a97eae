package nerfvio.models.update;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import nerfvio.estimator.place.Voxel;
import nerfvio.estimator.sensor.Nanos;

/**
 * Gathers by place what frames show to have changed. A place's verdict for one visit is that of
 * most of its cells. People and vehicles hide a place on one visit; lasting change shows on the
 * next one too. One thread uses an instance.
 */
public final class ChangeGrid {
  public static final double SIDE_M = 0.5;

  /** That is 25,000 m² of surface. Further places are ignored. */
  public static final int MAX_PLACES = 100_000;

  /** A place that was out of view for this long is being visited anew. */
  private static final long VISIT_GAP_NS = Nanos.ofSeconds(20);

  /** A visit with fewer cells gives no verdict. */
  private static final int MIN_CELLS = 4;

  private static final int LASTING_VISITS = 2;

  private final Map<Voxel, Tally> tallies = new LinkedHashMap<>();

  /**
   * A place that has a verdict.
   *
   * @param changedVisits how many of the last visits in a row found it changed
   */
  public record Place(Voxel voxel, int changedVisits) {
    public boolean isStale() {
      return changedVisits >= LASTING_VISITS;
    }
  }

  private static final class Tally {
    /** The changed visits in a row before this one; −1 if none has given a verdict. */
    int before = -1;

    int cells;
    int changedCells;
    long seenNs;

    int changedVisits() {
      if (cells < MIN_CELLS) {
        return before;
      }
      return 2 * changedCells > cells ? Math.min(LASTING_VISITS, Math.max(before, 0) + 1) : 0;
    }
  }

  /** Starts from an earlier run's places, whose visits are over. */
  public ChangeGrid(List<Place> earlier) {
    for (Place place : earlier) {
      Tally tally = new Tally();
      tally.before = place.changedVisits;
      tallies.put(place.voxel, tally);
    }
  }

  public void add(long stampNs, List<ViewChange.Cell> cells) {
    for (ViewChange.Cell cell : cells) {
      Tally tally =
          tallies.computeIfAbsent(
              Voxel.of(cell.pointInMap(), SIDE_M),
              voxel -> tallies.size() < MAX_PLACES ? new Tally() : null);
      if (tally == null) {
        continue;
      }
      if (stampNs - tally.seenNs > VISIT_GAP_NS) {
        tally.before = tally.changedVisits();
        tally.cells = 0;
        tally.changedCells = 0;
      }
      tally.seenNs = stampNs;
      tally.cells++;
      tally.changedCells += cell.kind() == ViewChange.Kind.SAME ? 0 : 1;
    }
  }

  /** The places in the order in which they were first seen. */
  public List<Place> places() {
    return tallies.entrySet().stream()
        .map(entry -> new Place(entry.getKey(), entry.getValue().changedVisits()))
        .filter(place -> place.changedVisits >= 0)
        .toList();
  }
}
