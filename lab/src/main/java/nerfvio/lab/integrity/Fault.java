package nerfvio.lab.integrity;

import java.util.Locale;
import nerfvio.estimator.geometry.Vec3;

/**
 * One thing that goes wrong.
 *
 * @param startS counts from the trip's first frame
 * @param size in the unit of its {@link FaultKind}
 * @param direction a unit vector: in the sensor's frame for a fault of a sensor, and in the world's
 *     for a lift, a look-alike or a shelf. It is zero for a kind that has none.
 */
public record Fault(FaultKind kind, double startS, double durationS, double size, Vec3 direction) {
  /** A fault that has no size. */
  public Fault(FaultKind kind, double startS, double durationS) {
    this(kind, startS, durationS, 0, Vec3.ZERO);
  }

  double endS() {
    return startS + durationS;
  }

  boolean isActive(double timeS) {
    return timeS >= startS && timeS < endS();
  }

  Vec3 vector() {
    return direction.times(size);
  }

  /** Rises smoothly from 0 at the fault's start to 1 at its end. */
  double progress(double timeS) {
    double x = Math.max(0, Math.min(1, (timeS - startS) / durationS));
    return x * x * (3 - 2 * x);
  }

  @Override
  public String toString() {
    String text = String.format(Locale.ROOT, "%s at %.3f s for %.3f s", kind, startS, durationS);
    if (size != 0) {
      text += String.format(Locale.ROOT, ", %.3g %s", size, kind.unit());
    }
    if (direction.norm() > 0) {
      Vec3 d = direction.plus(Vec3.ZERO);
      text += String.format(Locale.ROOT, " along (%.2f, %.2f, %.2f)", d.x(), d.y(), d.z());
    }
    return text;
  }
}
