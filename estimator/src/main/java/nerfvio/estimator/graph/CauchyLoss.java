package nerfvio.estimator.graph;

/**
 * The robust cost c² ln(1 + |r|² / c²), under which a gross outlier has almost no influence.
 *
 * @param widthSigmas c, the error at which a measurement has half its weight
 */
public record CauchyLoss(double widthSigmas) {
  public static final CauchyLoss STANDARD = new CauchyLoss(3);

  double cost(double squaredError) {
    double c2 = widthSigmas * widthSigmas;
    return c2 * Math.log1p(squaredError / c2);
  }

  /** Returns the reweighting factor w = ∂cost / ∂|r|² = 1 / (1 + |r|² / c²). */
  double weight(double squaredError) {
    return 1 / (1 + squaredError / (widthSigmas * widthSigmas));
  }
}
