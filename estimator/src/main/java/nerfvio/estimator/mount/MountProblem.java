package nerfvio.estimator.mount;

/** What is wrong with the setting {@code mount}, in words for the user. */
public record MountProblem(Kind kind, String message) {
  /** The kinds, gravest first. */
  public enum Kind {
    /** Gravity or the direction of travel is far from where the mount puts it. */
    IMPOSSIBLE,
    /** The box may have turned on the robot, and too little has been driven since to tell. */
    IN_DOUBT,
    /** The mount has changed during the run, and has been learned again. */
    KNOCKED,
    /** The learned mount is clearly not the stated one. */
    MISSTATED
  }
}
