package nerfvio.estimator.fusion;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;

/**
 * The Gauss-Markov process of the map's local error u (see {@link MapFix}). u has unit covariance,
 * and decorrelates with a change of viewpoint, never with time:
 *
 * <pre>
 * u' = a u + w,   Cov w = (1 − a²) I,   a = exp(−|(Δp / 1 m, Δθ / 0.7 rad)|)
 * </pre>
 */
public final class MapErrorProcess {
  /** The changes of viewpoint over which the map's error keeps 1/e of itself. */
  public static final double CORRELATION_M = 1;

  private static final double CORRELATION_RAD = 0.7;

  /** A smaller change is ignored, or the jitter of fixes at rest would add up to a distance. */
  private static final double JITTER = 0.03;

  /** A fix is far better than the best so far if its error is under this share of that one's. */
  private static final double BETTER_SHARE = 0.6;

  /** One step of the process, in which u keeps the share a of itself. */
  public record Transition(double kept) {
    /** The variance 1 − a² of each element of w. */
    public double noiseVariance() {
      return 1 - kept * kept;
    }
  }

  private Se3 lastViewpoint;
  private double bestRmsM;

  public MapErrorProcess(MapFix first) {
    lastViewpoint = first.mapFromCamera();
    bestRmsM = first.repeating().positionRmsM();
  }

  /** The change of viewpoint |(Δp / 1 m, Δθ / 0.7 rad)|. */
  public static double distance(Se3 a, Se3 b) {
    return Math.hypot(a.distanceTo(b) / CORRELATION_M, a.angleToRad(b) / CORRELATION_RAD);
  }

  /**
   * Moves to a fix. The result is empty if its viewpoint has hardly changed, so that u stays.
   *
   * <p>A far better fix shares no more error with the earlier ones than it has, so a ≤ σ′ / σ. Else
   * the filter would solve their difference for u, and move the pose beyond the better one.
   */
  public Optional<Transition> moveTo(MapFix fix) {
    double kept = 1;
    double distance = distance(fix.mapFromCamera(), lastViewpoint);
    if (distance >= JITTER) {
      lastViewpoint = fix.mapFromCamera();
      kept = Math.exp(-distance);
    }
    double rmsM = fix.repeating().positionRmsM();
    if (rmsM < BETTER_SHARE * bestRmsM) {
      kept = Math.min(kept, rmsM / bestRmsM);
      bestRmsM = rmsM;
    }
    return kept < 1 ? Optional.of(new Transition(kept)) : Optional.empty();
  }
}
