package nerfvio.estimator.odometry;

/** The setting {@code estimator}. */
public enum EstimatorKind {
  FILTER,
  SMOOTHER,
  ADAPTIVE
}
