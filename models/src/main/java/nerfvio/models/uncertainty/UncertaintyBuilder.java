package nerfvio.models.uncertainty;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.survey.Subsample;
import nerfvio.models.uncertainty.TileUncertainty.Place;

/** Measures how well each new tile of a finished map is known. */
public final class UncertaintyBuilder {
  /** The tiles share this many views, but each gets at least the smaller number. */
  private static final int VIEWS = 48;

  private static final int MIN_VIEWS_PER_TILE = 16;

  /** Fewer located views do not measure a scatter. */
  private static final int MIN_LOCATED = 4;

  /** A view that is further off than this many medians was mismatched, and counts as that far. */
  private static final double CLIP_MEDIANS = 3;

  private static final double PLACE_SPACING_M = 1;

  private UncertaintyBuilder() {}

  /**
   * The map with a section in each tile. With no views, as for a scan, it is left as it is.
   *
   * @param views those of the map's newest survey
   * @param locate matches a view to the map, from its surveyed pose, and gives {@code
   *     mapFromCamera}
   */
  public static SiteMap withUncertainty(
      SiteMap map, List<SurveyView> views, Function<SurveyView, Optional<Se3>> locate) {
    if (views.isEmpty()) {
      return map;
    }
    int newest = map.tiles().stream().mapToInt(Tile::survey).max().orElseThrow();
    int newTiles = (int) map.tiles().stream().filter(tile -> tile.survey() == newest).count();
    int count = Math.max(MIN_VIEWS_PER_TILE, VIEWS / newTiles);
    return map.withSection(
        TileUncertainty.SECTION,
        (tile, nearby, done) ->
            tile.survey() == newest
                ? measure(Subsample.middles(nearby, count), locate, places(tile, nearby))
                : TileUncertainty.ASSUMED,
        views,
        done -> {});
  }

  private static TileUncertainty measure(
      List<SurveyView> views, Function<SurveyView, Optional<Se3>> locate, List<Place> places) {
    List<double[]> errors =
        views.stream()
            .flatMap(view -> locate.apply(view).map(view.mapFromCamera()::errorTo).stream())
            .toList();
    return errors.size() < MIN_LOCATED
        ? new TileUncertainty(
            TileUncertainty.ASSUMED.scatterM(), TileUncertainty.ASSUMED.scatterRad(), places)
        : new TileUncertainty(sigma(errors, 0), sigma(errors, 3), places);
  }

  /** The standard deviation on each of the three axes that begin at {@code offset}. */
  private static double sigma(List<double[]> errors, int offset) {
    List<Double> sizes = errors.stream().map(error -> Vec3.of(error, offset).norm()).toList();
    double limit = CLIP_MEDIANS * Median.of(sizes.stream().mapToDouble(size -> size));
    return Math.sqrt(
        sizes.stream()
                .mapToDouble(size -> Math.pow(Math.min(size, limit), 2))
                .average()
                .orElseThrow()
            / 3);
  }

  private static List<Place> places(Tile tile, List<SurveyView> views) {
    List<Place> places = new ArrayList<>();
    for (SurveyView view : views) {
      UncertainPose inTile =
          new UncertainPose(view.mapFromCamera(), view.covariance())
              .in(tile.mapFromTile().inverse());
      Vec3 positionM = inTile.pose().translation();
      if (view.covariance().positionRmsM() > 0
          && places.stream()
              .allMatch(place -> place.positionM().minus(positionM).norm() > PLACE_SPACING_M)) {
        places.add(new Place(positionM, inTile.covariance()));
      }
    }
    return List.copyOf(places);
  }
}
