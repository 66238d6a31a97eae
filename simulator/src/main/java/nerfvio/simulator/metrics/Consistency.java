package nerfvio.simulator.metrics;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/**
 * Measures whether poses in a map are as accurate as their state and covariance claim.
 *
 * @param localized the errors of the poses that claim to be localized
 * @param withinThreeSigma the share of position errors within ±3σ, counted axis by axis
 * @param positionNees the normalised estimation error squared, the mean of eᵀ P⁻¹ e: 3 if
 *     consistent, more if overconfident, and infinite if a covariance is not positive definite
 */
public record Consistency(
    double localizedShare,
    PoseErrors localized,
    double withinThreeSigma,
    double positionNees,
    double orientationNees) {

  /** The truth must cover at least one of the estimates. */
  public static Consistency of(Trajectory truth, List<PoseEstimate> estimates) {
    List<PosePair> localized = new ArrayList<>();
    int count = 0;
    int axesWithin = 0;
    double positionNees = 0;
    double orientationNees = 0;
    for (PoseEstimate estimate : estimates) {
      Optional<PosePair> pair = PosePair.of(estimate.stampNs(), estimate.parentFromChild(), truth);
      if (pair.isEmpty()) {
        continue;
      }
      double[] error = pair.get().error();
      count++;
      axesWithin += axesWithinThreeSigma(error, estimate.covariance().position());
      positionNees += nees(Vec3.of(error, 0), estimate.covariance().position());
      orientationNees += nees(Vec3.of(error, 3), estimate.covariance().orientation());
      if (estimate.state() == LocalizationState.LOCALIZED) {
        localized.add(pair.get());
      }
    }
    require(count > 0, "no pose overlaps the truth in time");
    return new Consistency(
        (double) localized.size() / count,
        PoseErrors.of(localized),
        axesWithin / (3.0 * count),
        positionNees / count,
        orientationNees / count);
  }

  private static int axesWithinThreeSigma(double[] error, Mat3 covariance) {
    return (int)
        IntStream.range(0, 3).filter(i -> error[i] * error[i] <= 9 * covariance.get(i, i)).count();
  }

  private static double nees(Vec3 error, Mat3 p) {
    boolean positiveDefinite =
        p.m00() > 0 && p.m00() * p.m11() > p.m01() * p.m10() && p.determinant() > 0;
    return positiveDefinite ? error.dot(p.solve(error)) : Double.POSITIVE_INFINITY;
  }
}
