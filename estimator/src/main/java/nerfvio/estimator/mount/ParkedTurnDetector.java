package nerfvio.estimator.mount;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Finds a turn of the box while the wheels stand still. Either the box was knocked or the whole
 * robot was shoved, and only the floor or further driving tells which.
 */
final class ParkedTurnDetector {
  private static final double MIN_TURN_RAD = Math.toRadians(1);

  /** A box that moves further is being carried, with or without its robot. */
  private static final double CARRIED_M = 0.15;

  /**
   * Wheels whose stamps are late seem parked when the robot sets off, so a pose waits this long.
   */
  private static final long LAG_NS = Nanos.ofSeconds(0.35);

  /** The reference is renewed this often, so that a slow drift of the heading is no turn. */
  private static final long REFERENCE_NS = Nanos.ofSeconds(5);

  private final Deque<TimedPose> waiting = new ArrayDeque<>();
  private @Nullable TimedPose reference;
  private Vec3 reportedRad = Vec3.ZERO;
  private boolean isCarried;

  /** Returns the camera's turn along its own axes, whenever that has grown by a degree. */
  Optional<Vec3> add(DriveStep step) {
    if (!step.isParked()) {
      interrupt();
      return Optional.empty();
    }
    waiting.add(step.to());
    if (reference != null && reference.pose().distanceTo(step.to().pose()) > CARRIED_M) {
      isCarried = true;
    }
    if (step.to().stampNs() - waiting.getFirst().stampNs() < LAG_NS) {
      return Optional.empty();
    }
    TimedPose settled = waiting.removeFirst();
    if (reference == null || settled.stampNs() - reference.stampNs() > REFERENCE_NS) {
      reference = settled;
      reportedRad = Vec3.ZERO;
      isCarried = false;
    }
    Vec3 turnRad = reference.pose().rotation().inverse().times(settled.pose().rotation()).log();
    if (isCarried || turnRad.minus(reportedRad).norm() < MIN_TURN_RAD) {
      return Optional.empty();
    }
    reportedRad = turnRad;
    return Optional.of(turnRad);
  }

  boolean isCarried() {
    return isCarried;
  }

  void interrupt() {
    waiting.clear();
    reference = null;
    isCarried = false;
  }
}
