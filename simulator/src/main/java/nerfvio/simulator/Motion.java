package nerfvio.simulator;

import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;

/** The IMU's path. It is three times differentiable, so that an IMU can follow it exactly. */
final class Motion {
  private static final double REST_S = 2;
  private static final double SPEED_UP_S = 1.5;
  private static final double MOVING_START_S = 5;
  private static final double DIFFERENCE_S = 2e-4;

  private static final double ROBOT_HALF_SIDE_M = 1.45;
  private static final double ROBOT_DRIVE_S = 8;
  private static final double ROBOT_TURN_S = 3;
  private static final double RAMP_S = 1;
  private static final double DOORWAY_S = 6;
  static final double ROBOT_LAP_S = 4 * (ROBOT_DRIVE_S + ROBOT_TURN_S);

  /** The optical axes of a level rig that faces along x. */
  private static final So3 LEVEL_FROM_IMU =
      So3.of(Mat3.ofColumns(Vec3.Y.negated(), Vec3.Z.negated(), Vec3.X));

  private final Trip trip;
  private final boolean movingStart;

  private final int rooms;
  private final double stopS;

  Motion(Scenario scenario) {
    this(scenario, 0);
  }

  /** A robot stands still for {@code stopS} after its first turn. */
  Motion(Scenario scenario, double stopS) {
    this.stopS = stopS;
    this.trip = scenario.trip();
    this.rooms = scenario.rooms();
    this.movingStart = scenario.movingStart();
  }

  Se3 mapFromImu(double timeS) {
    double t = movingStart ? timeS + MOVING_START_S : ramp(timeS - REST_S, SPEED_UP_S);
    if (rooms > 1) {
      return throughRooms(t);
    }
    return switch (trip) {
      case SURVEY -> survey(t);
      case REVISIT -> revisit(t);
      case ROBOT -> robot(Math.min(t, Math.max(ROBOT_DRIVE_S + ROBOT_TURN_S, t - stopS)));
    };
  }

  /** Returns the angular rate in the IMU's frame, ω = Log(R(t − h)ᵀ R(t + h)) / 2h. */
  Vec3 gyroRadPerS(double timeS) {
    So3 before = mapFromImu(timeS - DIFFERENCE_S).rotation();
    So3 after = mapFromImu(timeS + DIFFERENCE_S).rotation();
    return before.inverse().times(after).log().times(0.5 / DIFFERENCE_S);
  }

  /** The specific force Rᵀ (p̈ − g). */
  Vec3 accelMPerS2(double timeS) {
    Se3 now = mapFromImu(timeS);
    Vec3 back = mapFromImu(timeS - DIFFERENCE_S).translation().minus(now.translation());
    Vec3 ahead = mapFromImu(timeS + DIFFERENCE_S).translation().minus(now.translation());
    Vec3 acceleration = back.plus(ahead).times(1 / (DIFFERENCE_S * DIFFERENCE_S));
    return now.rotation().inverse().apply(acceleration.minus(InertialState.GRAVITY_M_PER_S2));
  }

  private static Se3 survey(double t) {
    double bearing = -1.9 + 2 * Math.PI * t / 20;
    return handHeld(
        t,
        bearing,
        1.55 + wave(t, 0.25, 7.3),
        1.35 + wave(t, 0.28, 5.1),
        wave(t, 0.45, 6.1),
        0.33 + wave(t, 0.2, 4.3));
  }

  private static Se3 revisit(double t) {
    double bearing = -0.9 - 2 * Math.PI * t / 26 + wave(t, 0.12, 5.7);
    return handHeld(
        t,
        bearing,
        1.45 + wave(t, 0.2, 4.7),
        1.3 + wave(t, 0.17, 3.7),
        wave(t, -0.3, 8.3),
        0.3 + wave(t, 0.1, 5.3));
  }

  /** How long a trip takes from one room's door to the next one's. */
  static double secondsPerRoom(Trip trip) {
    return (trip == Trip.SURVEY ? 30 : 13) + DOORWAY_S;
  }

  /**
   * Goes from door to door round each table: one and a half laps in a survey, and half a lap in a
   * revisit. The rig then turns round and walks on to the next room, and stays in the last room.
   */
  private Se3 throughRooms(double t) {
    boolean surveys = trip == Trip.SURVEY;
    double roundS = secondsPerRoom(trip) - DOORWAY_S;
    int room = (int) Math.min(rooms - 1, Math.floor(t / secondsPerRoom(trip)));
    double roomS = t - room * secondsPerRoom(trip);
    boolean last = room == rooms - 1;
    double round = last ? ramp(roomS, RAMP_S) / (roundS - RAMP_S) : progress(roomS, roundS);
    double turned = last ? 0 : progress(roomS - roundS, DOORWAY_S / 2);
    double walked = last ? 0 : progress(roomS - roundS, DOORWAY_S);
    // The radius changes its sign during the walk, which so ends at the next room's near side.
    Se3 inRoom =
        handHeld(
            t,
            Math.PI * (1 + (surveys ? 3 : -1) * round),
            (surveys ? 1.55 + wave(t, 0.25, 7.3) : 1.45 + wave(t, 0.2, 4.7)) * (1 - 2 * walked),
            surveys ? 1.35 + wave(t, 0.28, 5.1) : 1.3 + wave(t, 0.17, 3.7),
            Math.PI * turned + (surveys ? wave(t, 0.45, 6.1) : wave(t, -0.3, 8.3)),
            surveys ? 0.33 + wave(t, 0.2, 4.3) : 0.3 + wave(t, 0.1, 5.3));
    return inRoom.perturbed(Vec3.X.times((room + walked) * FloorPlan.PITCH_M), Vec3.ZERO);
  }

  /**
   * Returns a pose that faces the room's centre, offset by {@code glanceRad}, with the sway of a
   * walker's hand.
   */
  private static Se3 handHeld(
      double t,
      double bearingRad,
      double radiusM,
      double heightM,
      double glanceRad,
      double pitchRad) {
    Vec3 position =
        new Vec3(
            1.15 * radiusM * Math.cos(bearingRad) + wave(t, 0.015, 1.31),
            radiusM * Math.sin(bearingRad) + wave(t, 0.015, 1.13),
            heightM + wave(t, 0.008, 0.63));
    double yaw = bearingRad + Math.PI + glanceRad + wave(t, 0.012, 0.83);
    double roll = wave(t, 0.07, 3.1) + wave(t, 0.008, 0.71);
    return new Se3(facing(yaw, pitchRad + wave(t, 0.01, 0.59), roll), position);
  }

  /** Drives anticlockwise round a square about the table. */
  private static Se3 robot(double t) {
    double side = Math.floor(t / (ROBOT_DRIVE_S + ROBOT_TURN_S));
    double sideS = t - side * (ROBOT_DRIVE_S + ROBOT_TURN_S);
    double driven = progress(sideS, ROBOT_DRIVE_S);
    double turned = progress(sideS - ROBOT_DRIVE_S, ROBOT_TURN_S);
    Vec3 onFirstSide = new Vec3(ROBOT_HALF_SIDE_M * (2 * driven - 1), -ROBOT_HALF_SIDE_M, 0.3);
    Vec3 position = So3.exp(Vec3.Z.times(side * Math.PI / 2)).apply(onFirstSide);
    return new Se3(facing((side + turned) * Math.PI / 2, -0.1, 0), position);
  }

  /** A positive pitch looks down. */
  private static So3 facing(double yawRad, double pitchRad, double rollRad) {
    return So3.exp(Vec3.Z.times(yawRad))
        .times(So3.exp(Vec3.Y.times(pitchRad)))
        .times(So3.exp(Vec3.X.times(rollRad)))
        .times(LEVEL_FROM_IMU);
  }

  private static double wave(double t, double amplitude, double periodS) {
    return amplitude * Math.sin(2 * Math.PI * t / periodS);
  }

  /** Rises from 0 to 1 in {@code durationS}, at a constant rate between two smooth ramps. */
  private static double progress(double t, double durationS) {
    double cruiseS = durationS - RAMP_S;
    return (ramp(t, RAMP_S) - ramp(t - cruiseS, RAMP_S)) / cruiseS;
  }

  /** The integral of a rate that rises from 0 to 1 as 6x⁵ − 15x⁴ + 10x³, with x = t / rise. */
  private static double ramp(double t, double riseS) {
    double x = Math.max(t / riseS, 0);
    return x >= 1 ? t - riseS / 2 : riseS * x * x * x * x * (2.5 + x * (x - 3));
  }
}
