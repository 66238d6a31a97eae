package nerfvio.device.export;

import static nerfvio.estimator.BadInputException.require;

import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.TreeMap;

/** The heights, as the map's z, between which a surface is in a robot's way. */
public record HeightBand(double lowM, double highM) {
  private static final double LAYER_M = 0.05;
  private static final double CLEARANCE_M = 0.1;
  private static final double ROBOT_HEIGHT_M = 1.5;

  /** A floor takes at least this fraction of the rays that end below the camera. */
  private static final double FLOOR_FRACTION = 0.08;

  public HeightBand {
    require(
        Double.isFinite(lowM) && Double.isFinite(highM) && lowM < highM,
        "the band must be two heights, the lower one first");
  }

  /**
   * Returns a band that starts just above the lowest large horizontal surface, if the map has one.
   */
  public static Optional<HeightBand> aboveTheFloor(MapScan scan) {
    double cameraZM = scan.cameraZM();
    TreeMap<Long, DoubleSummaryStatistics> layers = new TreeMap<>();
    scan.forEachRay(
        (fromM, xM, yM, zM, grey) -> {
          if (zM < cameraZM - 2 * LAYER_M) {
            layers
                .computeIfAbsent(Math.round(zM / LAYER_M), layer -> new DoubleSummaryStatistics())
                .accept(zM);
          }
        });
    long rays = layers.values().stream().mapToLong(DoubleSummaryStatistics::getCount).sum();
    return layers.values().stream()
        .filter(layer -> layer.getCount() >= FLOOR_FRACTION * rays)
        .findFirst()
        .map(
            floor ->
                new HeightBand(
                    floor.getAverage() + CLEARANCE_M, floor.getAverage() + ROBOT_HEIGHT_M));
  }

  /** Returns a band around the camera's height, for previewing a map that shows no floor. */
  static HeightBand aboutTheCamera(MapScan scan) {
    return new HeightBand(
        scan.cameraZM() - ROBOT_HEIGHT_M / 2, scan.cameraZM() + ROBOT_HEIGHT_M / 2);
  }
}
