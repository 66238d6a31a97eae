package nerfvio.estimator.integrity;

/** What ties the pose to the map. {@link #after} is the whole state machine. */
public enum Integrity {
  /** Nothing does. */
  UNTIED,
  /** A recent fix, and sound odometry since. */
  VERIFIED,
  /** The same, but a match has failed since, so the grace is shorter. */
  MISSED,
  /** Sound odometry, since an old fix. */
  UNRECOGNISED,
  /** Sound odometry, from which the newest match differs. */
  DISPUTED,
  /** Sound odometry, although the view matches another place. */
  LOOK_ALIKE,
  /** Odometry that a sensor's fault may have spoiled. */
  SENSOR_SUSPECT,
  /** Such odometry, and a view that matches another place. */
  STRAYED,
  /** Odometry that lost sight, while the box may have been carried off. */
  SIGHT_BROKEN,
  /** Fixes that verify nothing. */
  COARSE,
  /** Nothing, since a user has ordered a new search or map. */
  RELOCALIZING,
  /** The height of a ride in a lift. */
  OTHER_FLOOR;

  public Integrity after(IntegrityEvent event) {
    return switch (event) {
      case FIX -> VERIFIED;
      case COARSE_FIX -> COARSE;
      case MISS -> this == VERIFIED ? MISSED : this;
      case TIMEOUT -> isVerified() ? UNRECOGNISED : this;
      case DISPUTE -> isVerified() || this == UNRECOGNISED ? DISPUTED : this;
      case CONTRADICTION -> isSound() ? LOOK_ALIKE : isTracked() ? STRAYED : untied();
      case SENSOR_FAULT -> this == LOOK_ALIKE ? STRAYED : isSound() ? SENSOR_SUSPECT : this;
      case BLINDNESS -> isFollowed() ? SIGHT_BROKEN : isTracked() ? UNTIED : this;
      case LIFT -> OTHER_FLOOR;
      case RESTART -> untied();
      case RESET -> RELOCALIZING;
    };
  }

  private Integrity untied() {
    return this == OTHER_FLOOR || this == RELOCALIZING ? this : UNTIED;
  }

  /** Only these states can be {@code localized}. */
  public boolean isVerified() {
    return this == VERIFIED || this == MISSED;
  }

  /** Whether odometry since the last fix outranks a match that it cannot have reached. */
  public boolean isSound() {
    return isVerified() || this == UNRECOGNISED || this == DISPUTED || this == LOOK_ALIKE;
  }

  /** Whether the camera has kept sight since the last fix, so that the box cannot be far off. */
  public boolean isTracked() {
    return isSound() || this == SENSOR_SUSPECT || this == STRAYED;
  }

  /** Whether the view has matched a place that odometry rules out. */
  public boolean isRivalled() {
    return this == LOOK_ALIKE || this == STRAYED;
  }

  /** Whether the place is beyond doubt, so that a weak match which agrees with the pose counts. */
  public boolean isFollowed() {
    return isTracked() && !isRivalled();
  }
}
