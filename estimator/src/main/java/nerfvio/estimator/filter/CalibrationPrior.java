package nerfvio.estimator.filter;

import static nerfvio.estimator.sensor.CalibrationPart.ACCEL_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.DEPTH_WARP;
import static nerfvio.estimator.sensor.CalibrationPart.DISTORTION;
import static nerfvio.estimator.sensor.CalibrationPart.EXTRINSICS;
import static nerfvio.estimator.sensor.CalibrationPart.FOCAL_LENGTH;
import static nerfvio.estimator.sensor.CalibrationPart.GYRO_MATRIX;
import static nerfvio.estimator.sensor.CalibrationPart.PRINCIPAL_POINT;
import static nerfvio.estimator.sensor.CalibrationPart.READOUT;
import static nerfvio.estimator.sensor.CalibrationPart.THIRD_RADIAL;
import static nerfvio.estimator.sensor.CalibrationPart.TIME_SHIFT;
import static nerfvio.estimator.sensor.CalibrationPart.TOTAL_SIZE;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The prior on the calibration: each group of the stated calibration c₀ is either exact, or has a
 * Gaussian error of covariance P₀. The filter runs on the Gaussian alone. Estimating an exact value
 * would only add noise, so the filter's outputs are those of the {@link CalibrationMixture}.
 */
final class CalibrationPrior {
  /**
   * Each group is exact with a probability of one half, whatever the others are. They are measured
   * by different procedures and go wrong for different reasons, so an exact lens must not vouch for
   * the extrinsics.
   */
  private static final List<List<CalibrationPart>> GROUPS =
      List.of(
          List.of(READOUT),
          List.of(EXTRINSICS, TIME_SHIFT),
          List.of(FOCAL_LENGTH, PRINCIPAL_POINT, DISTORTION, THIRD_RADIAL),
          List.of(GYRO_MATRIX, ACCEL_MATRIX, DEPTH_WARP));

  private final Calibration stated;

  /**
   * Hypothesis h takes group g as exact if bit g of h is set. Parameters with no variance are in
   * none.
   */
  private final List<CalibrationBlock> hypotheses;

  CalibrationPrior(Calibration stated, CalibrationCovariance covariance) {
    this.stated = stated;
    DMatrixRMaj matrix = covariance.matrix();
    hypotheses =
        IntStream.range(0, 1 << GROUPS.size())
            .mapToObj(bits -> CalibrationBlock.of(exactIndices(bits, matrix), matrix))
            .toList();
  }

  /**
   * A⁻¹ P_cc A⁻¹ (c₀ − c), times a share, with A = P_cc + {@code range}; zeros if A is singular.
   */
  double[] pull(Calibration estimate, DMatrixRMaj posterior, DMatrixRMaj range, double share) {
    int[] estimated = hypotheses.get(hypotheses.size() - 1).indices();
    CalibrationBlock sum =
        CalibrationBlock.of(estimated, CommonOps_DDRM.add(posterior, range, null));
    DMatrixRMaj unknown =
        Matrices.product(posterior, new DMatrixRMaj(sum.solve(estimate.errorTo(stated))));
    double[] pull = sum.solve(Matrices.scaled(share, unknown).data);
    return Arrays.stream(pull).allMatch(Double::isFinite) ? pull : new double[TOTAL_SIZE];
  }

  CalibrationMixture mixture(Calibration estimate, DMatrixRMaj posterior) {
    return new CalibrationMixture(hypotheses, posterior, estimate.errorTo(stated));
  }

  private static int[] exactIndices(int bits, DMatrixRMaj prior) {
    return IntStream.range(0, GROUPS.size())
        .filter(group -> (bits >> group & 1) == 1)
        .mapToObj(GROUPS::get)
        .flatMap(List::stream)
        .flatMapToInt(part -> IntStream.range(part.offset(), part.end()))
        .filter(i -> prior.get(i, i) > 0)
        .toArray();
  }
}
