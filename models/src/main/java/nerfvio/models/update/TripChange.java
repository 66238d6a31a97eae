package nerfvio.models.update;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.place.Voxel;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.MovedSurfaces;
import nerfvio.models.map.SiteMap;

/**
 * Compares a trip's posed keyframes with a map. It matches nothing, so a keyframe that shows no
 * change costs one coarse render. One thread uses an instance.
 */
public final class TripChange {
  /** A cube's surfaces are gone if this many more cells see through them than find them. */
  private static final int GONE_CELLS = 6;

  private final Camera camera;
  private final MapRenderer survey;
  private final LearnedLayers learned;
  private final Map<Voxel, Integer> goneVotes = new LinkedHashMap<>();

  public TripChange(SiteMap map, Camera camera) {
    this.camera = camera;
    survey = map.newRenderer();
    learned = new LearnedLayers(map.learned(), RadianceField::newRenderer);
  }

  /**
   * Returns the share of the frame that differs from the survey, or if that is stale, from the tile
   * that shows it best. It is 1 where the map shows nothing.
   */
  public double add(CameraFrame frame, Se3 mapFromCamera) {
    ViewChange surveyed = compare(frame, mapFromCamera, survey);
    surveyed.cells().forEach(this::vote);
    double share = surveyed.changedShareOf(1);
    for (LearnedLayers.Layer layer : learned.near(mapFromCamera)) {
      if (share > ViewChange.STALE_SHARE) {
        ViewChange other = compare(frame, mapFromCamera, learned.rendererOf(layer));
        // A tile gets no credit for the part of the view that it lacks.
        share = Math.min(share, other.changedShareOf(Math.max(1, surveyed.cells().size())));
      }
    }
    return share;
  }

  /** The cubes of {@link MovedSurfaces} in which the survey's surfaces are gone. */
  public List<Voxel> goneCubes() {
    return goneVotes.entrySet().stream()
        .filter(votes -> votes.getValue() >= GONE_CELLS)
        .map(Map.Entry::getKey)
        .toList();
  }

  private ViewChange compare(CameraFrame frame, Se3 mapFromCamera, MapRenderer map) {
    return ViewChange.of(
        frame, camera, new CoarseRender.Renderer(map, camera).render(mapFromCamera));
  }

  /** A passer-by only hides a surface, which says nothing of whether it has moved. */
  private void vote(ViewChange.Cell cell) {
    if (cell.kind() != ViewChange.Kind.ADDED) {
      goneVotes.merge(
          Voxel.of(cell.pointInMap(), MovedSurfaces.SIDE_M),
          cell.kind() == ViewChange.Kind.GONE ? 1 : -1,
          Integer::sum);
    }
  }
}
