package nerfvio.models.map;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.field.TileContent;
import nerfvio.models.network.Network;
import nerfvio.models.relocalization.Proposers;
import nerfvio.models.relocalization.Regressor;
import nerfvio.models.relocalization.RegressorSettings;

/**
 * The part of a map that covers about one room, in a frame of its own.
 *
 * @param survey 0 for the map's first survey, and one more for each that extended it
 */
public record Tile(
    Se3 mapFromTile,
    int survey,
    TileContent scenery,
    Proposers proposers,
    Optional<Regressor> regressor,
    Summary summary) {
  /**
   * How a tile was made.
   *
   * @param camera that of its first view
   * @param views how many the survey had; 0 for a scan
   * @param viewpoints the keyframes' {@code tileFromCamera}
   * @param rmsError in grey from 0 to 1, at the end of the training
   */
  public record Summary(Camera camera, int views, List<Se3> viewpoints, double rmsError) {}

  public List<Se3> mapFromCameras() {
    return summary.viewpoints.stream().map(mapFromTile::times).toList();
  }

  Tile ofSurvey(int number) {
    return new Tile(mapFromTile, number, scenery, proposers, regressor, summary);
  }

  Tile movedBy(Se3 newFromOld) {
    return new Tile(newFromOld.times(mapFromTile), survey, scenery, proposers, regressor, summary);
  }

  public List<Network> networks() {
    return Stream.concat(Stream.of(proposers.mlp()), regressor.map(Regressor::network).stream())
        .toList();
  }

  /** The photographs are posed in the map, and may be none. */
  Tile withRegressor(
      List<SurveyView> photographs, RegressorSettings settings, DoubleConsumer progress) {
    Regressor.Material material =
        new Regressor.Material(
            summary.camera,
            summary.viewpoints,
            scenery::newRenderer,
            photographs,
            mapFromTile.inverse());
    return new Tile(
        mapFromTile,
        survey,
        scenery,
        proposers,
        Optional.of(Regressor.train(material, settings, progress)),
        summary);
  }
}
