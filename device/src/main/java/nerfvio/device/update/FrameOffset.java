package nerfvio.device.update;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Vec3;

/**
 * Where fixes in new tiles lie, relative to their poses in the survey. The estimates are medians,
 * since a fix on moved goods may be far off.
 *
 * @param shiftM the length of the median offset
 * @param turnRad the same for the rotation
 * @param scatterM the standard deviation of one fix, on each axis
 * @param scatterRad the same for the rotation
 */
record FrameOffset(double shiftM, double turnRad, double scatterM, double scatterRad, int fixes) {
  /** Fewer fixes do not measure an offset. */
  static final int MIN_FIXES = 4;

  private static final double MAX_SHIFT_M = 0.005;
  private static final double MAX_TURN_RAD = Math.toRadians(0.05);

  /** A tile whose fixes scatter by more is blurred or bent, and would hide any offset. */
  private static final double MAX_SCATTER_M = 0.015;

  private static final double MAX_SCATTER_RAD = Math.toRadians(0.3);

  /** The median length of a three-dimensional unit normal vector. */
  private static final double MEDIAN_IN_SIGMAS = 1.54;

  /** Chance alone keeps the median of n fixes within this many σ / √n, 19 times in 20. */
  private static final double CHANCE_SIGMAS = 3.5;

  /** Takes errors as {@link Se3#errorTo} gives them. Returns empty if they are too few. */
  static Optional<FrameOffset> of(List<double[]> offsets) {
    if (offsets.size() < MIN_FIXES) {
      return Optional.empty();
    }
    List<Vec3> shifts = offsets.stream().map(offset -> Vec3.of(offset, 0)).toList();
    List<Vec3> turns = offsets.stream().map(offset -> Vec3.of(offset, 3)).toList();
    return Optional.of(
        new FrameOffset(
            Median.of(shifts).norm(),
            Median.of(turns).norm(),
            sigma(shifts),
            sigma(turns),
            offsets.size()));
  }

  /**
   * Whether the fixes are tight, and show no offset beyond the limits that chance cannot explain.
   */
  boolean isSameFrame() {
    double chance = CHANCE_SIGMAS / Math.sqrt(fixes);
    return scatterM < MAX_SCATTER_M
        && scatterRad < MAX_SCATTER_RAD
        && shiftM < MAX_SHIFT_M + chance * scatterM
        && turnRad < MAX_TURN_RAD + chance * scatterRad;
  }

  String describe() {
    return String.format(
        Locale.ROOT,
        "%.1f mm and %.3f deg, with a scatter of %.1f mm and %.2f deg over %d fixes",
        1000 * shiftM,
        Math.toDegrees(turnRad),
        1000 * scatterM,
        Math.toDegrees(scatterRad),
        fixes);
  }

  private static double sigma(List<Vec3> errors) {
    Vec3 middle = Median.of(errors);
    return Median.of(errors.stream().mapToDouble(error -> error.minus(middle).norm()))
        / MEDIAN_IN_SIGMAS;
  }
}
