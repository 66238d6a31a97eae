package nerfvio.models.uncertainty;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;
import org.ejml.data.DMatrixRMaj;

/**
 * How well a tile is known, in its own frame.
 *
 * @param scatterM the standard deviation, on each axis, of the survey's views as they are located
 *     in the finished map, about their surveyed positions
 * @param scatterRad the same for their orientations
 * @param places along the survey's path; none if its poses were given, and so define the frame
 */
record TileUncertainty(double scatterM, double scatterRad, List<Place> places)
    implements TileSection {
  static final String SECTION = "UNCY";

  /**
   * Stands for a tile that was never measured. Its scatter is that of a good real survey, so that
   * fixes keep their weight. A poor or a long survey is allowed for by the error of its place.
   */
  static final TileUncertainty ASSUMED =
      new TileUncertainty(
          0.004,
          Math.toRadians(0.15),
          List.of(new Place(Vec3.ZERO, PoseCovariance.isotropic(0.02, 0))));

  /** A point of the survey's path, and the covariance of its pose relative to the building. */
  record Place(Vec3 positionM, PoseCovariance covariance) {}

  static TileUncertainty of(Tile tile) {
    return (TileUncertainty) tile.section(SECTION).orElse(ASSUMED);
  }

  /** The nearest place's error, carried to this position as a rigid motion. */
  PoseCovariance surveyAt(Vec3 positionM) {
    return places.stream()
        .min(Comparator.comparingDouble(place -> place.positionM.minus(positionM).norm()))
        .map(place -> place.covariance.atLever(positionM.minus(place.positionM)))
        .orElse(PoseCovariance.ZERO);
  }

  static TileUncertainty read(ByteBuffer in) {
    double[] scatter = numbers(in, 2);
    require(scatter[0] >= 0 && scatter[1] >= 0, "its scatter is negative");
    List<Place> places = new ArrayList<>();
    while (in.hasRemaining()) {
      Vec3 positionM = Vec3.of(numbers(in, 3), 0);
      PoseCovariance covariance = PoseCovariance.of(DMatrixRMaj.wrap(6, 6, numbers(in, 36)));
      require(covariance.isPositiveSemidefinite(), "a covariance is not positive");
      places.add(new Place(positionM, covariance));
    }
    return new TileUncertainty(scatter[0], scatter[1], List.copyOf(places));
  }

  private static double[] numbers(ByteBuffer in, int count) {
    double[] numbers = new double[count];
    for (int i = 0; i < count; i++) {
      numbers[i] = in.getDouble();
      require(Double.isFinite(numbers[i]), "a number is not finite");
    }
    return numbers;
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    write(out, scatterM, scatterRad);
    for (Place place : places) {
      write(out, place.positionM.toArray());
      write(out, place.covariance.matrix().data);
    }
  }

  private static void write(DataOutput out, double... numbers) throws IOException {
    for (double number : numbers) {
      out.writeDouble(number);
    }
  }

  @Override
  public String describe() {
    double worstM =
        places.stream().mapToDouble(place -> place.covariance.positionRmsM()).max().orElse(0);
    return String.format(
            Locale.ROOT,
            "uncertainty: views scatter by %.1f mm and %.2f deg",
            1000 * Math.sqrt(3) * scatterM,
            Math.toDegrees(Math.sqrt(3) * scatterRad))
        + (places.isEmpty()
            ? ""
            : String.format(
                Locale.ROOT, "; the path's expected error is up to %.0f mm", 1000 * worstM));
  }
}
