package nerfvio.estimator.localization;

/** The setting {@code map.matcher}: how a frame is turned into a fix. */
public enum MatcherKind {
  /** NeRF-VIO: rendered patches are tracked into the frame. */
  FEATURES,

  /** L-C*: the whole frame is aligned to a render by normalised information distance. */
  NID,

  /** NVINS: a network gives a coarse pose, and nothing is rendered. */
  REGRESSOR
}
