package nerfvio.estimator.sensor;

import nerfvio.estimator.geometry.Vec2;

/**
 * A stereo camera's systematic depth error. The error arises in disparity, so it is modelled in the
 * inverse depth ρ. At (x, y) on the normalised image plane, the camera reads
 *
 * <pre>ρ + scale ρ + offset + tiltX x + tiltY y + bowl (x² + y²)</pre>
 */
public record DepthWarp(
    double scale, double offsetPerM, double tiltXPerM, double tiltYPerM, double bowlPerM) {
  public static final DepthWarp NONE = new DepthWarp(0, 0, 0, 0, 0);

  /** Returns the camera's reading for a true inverse depth. */
  public double reading(double inverseDepthPerM, Vec2 normalized) {
    return (1 + scale) * inverseDepthPerM + shiftPerM(normalized);
  }

  /** The inverse of {@link #reading}. */
  public double corrected(double readingPerM, Vec2 normalized) {
    return (readingPerM - shiftPerM(normalized)) / (1 + scale);
  }

  /** ∂reading / ∂(the five components). */
  public static double[] jacobian(double inverseDepthPerM, Vec2 normalized) {
    double x = normalized.x();
    double y = normalized.y();
    return new double[] {inverseDepthPerM, 1, x, y, x * x + y * y};
  }

  public double[] toArray() {
    return new double[] {scale, offsetPerM, tiltXPerM, tiltYPerM, bowlPerM};
  }

  /** Adds the error that starts at {@code offset}. */
  public DepthWarp plus(double[] error, int offset) {
    return new DepthWarp(
        scale + error[offset],
        offsetPerM + error[offset + 1],
        tiltXPerM + error[offset + 2],
        tiltYPerM + error[offset + 3],
        bowlPerM + error[offset + 4]);
  }

  private double shiftPerM(Vec2 normalized) {
    double x = normalized.x();
    double y = normalized.y();
    return offsetPerM + tiltXPerM * x + tiltYPerM * y + bowlPerM * (x * x + y * y);
  }
}
