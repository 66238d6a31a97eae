package nerfvio.device.settings;

/** The setting {@code estimator}. */
public enum EstimatorKind {
  FILTER,
  SMOOTHER,
  ADAPTIVE
}
