package nerfvio.estimator.filter;

import static nerfvio.estimator.testing.SyntheticRig.CALIBRATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class CalibrationStateTest {
  private static final int FOCAL = CalibrationPart.FOCAL_LENGTH.offset();

  private final State state = new State(CalibrationPart.TOTAL_SIZE);
  private final CalibrationState calibration =
      new CalibrationState(state, CALIBRATION, CALIBRATION, FilterSettings.DEFAULT);

  @Test
  void whatNoMeasurementShowsReturnsToTheCalibrationAndWhatWasLearntStays() {
    measure(0, 0.004, 1e-4);
    double[] stray = new double[CalibrationPart.TOTAL_SIZE];
    stray[1] = 0.004;
    calibration.correct(stray, 0);

    for (int second = 0; second < 900; second++) {
      calibration.age(1);
    }

    assertThat(error()[0]).isBetween(0.0039, 0.004);
    assertThat(error()[1]).isBetween(0.0, 0.0001);
  }

  @Test
  void theTimeShiftWalksAndItsVarianceStaysBounded() {
    measure(CalibrationPart.TIME_SHIFT.offset(), 0, 1e-5);

    calibration.age(60);
    assertThat(timeShiftSigmaS()).isBetween(1e-4, 4e-4);
    for (int hour = 0; hour < 24 * 365; hour++) {
      calibration.age(3600);
    }
    assertThat(timeShiftSigmaS()).isLessThan(1e-3);
  }

  @Test
  void anEstimateWithinItsNoiseOfTheStatedValueIsTakenForNoise() {
    measure(FOCAL, 0.05, 0.05);

    assertThat(error()[FOCAL] + calibration.output().correction[FOCAL]).isBetween(0.0, 0.003);
  }

  @Test
  void anEstimateFarBeyondItsNoiseStands() {
    measure(FOCAL, 0.5, 0.05);

    assertThat(error()[FOCAL] + calibration.output().correction[FOCAL])
        .isCloseTo(0.5, within(0.001));
  }

  /** With no evidence, the lens is as likely to be exact as not. */
  @Test
  void theChanceThatItIsExactCountsInTheCovariance() {
    DMatrixRMaj row = new DMatrixRMaj(1, CalibrationPart.TOTAL_SIZE);
    row.set(FOCAL, 1);
    Jacobian focal = Jacobian.of(row, calibration);

    assertThat(calibration.output().covarianceOf(focal).get(0))
        .isCloseTo(state.covarianceOf(focal).get(0) / 2, within(1e-9));
    measure(FOCAL, 0.5, 0.05);
    assertThat(calibration.output().covarianceOf(focal).get(0))
        .isCloseTo(0.05 * 0.05, within(1e-5));
  }

  @Test
  void anExactLensDoesNotVouchForTheExtrinsics() {
    int yaw = CalibrationPart.EXTRINSICS.end() - 1;
    DMatrixRMaj row = new DMatrixRMaj(1, CalibrationPart.TOTAL_SIZE);
    row.set(yaw, 1);
    Jacobian rotation = Jacobian.of(row, calibration);
    double priorVariance = state.covarianceOf(rotation).get(0);
    for (int i = FOCAL; i < CalibrationPart.THIRD_RADIAL.end(); i++) {
      measure(i, 0, Math.sqrt(state.covarianceOf(calibration).get(i, i)) / 30);
    }

    assertThat(calibration.output().covarianceOf(rotation).get(0))
        .isCloseTo(0.75 * priorVariance, withinPercentage(0.1));

    double sigmaRad = Math.sqrt(priorVariance);
    measure(yaw, 2 * sigmaRad, sigmaRad / 2);
    assertThat(error()[yaw] + calibration.output().correction[yaw]).isGreaterThan(sigmaRad);
  }

  @Test
  void aSingularCovarianceLeavesTheOutputAsTheFilterHasIt() {
    measure(FOCAL, 0.05, 0.05);
    DMatrixRMaj zero = new DMatrixRMaj(CalibrationPart.TOTAL_SIZE, CalibrationPart.TOTAL_SIZE);
    state.replaceError(calibration, Jacobian.of(zero, calibration), zero);

    assertThat(calibration.output().correction).containsOnly(0);
  }

  @Test
  void atRestAnUpdateLeavesItAlone() {
    Calibration before = calibration.withCovariance();
    calibration.allowFor(CalibrationState.Motion.REST);

    measure(FOCAL, 0.5, 0.05);

    assertThat(error()[FOCAL]).isZero();
    assertThat(calibration.withCovariance().covariance()).isEqualTo(before.covariance());
  }

  private void measure(int index, double error, double sigma) {
    DMatrixRMaj row = new DMatrixRMaj(1, CalibrationPart.TOTAL_SIZE);
    row.set(index, 1 / sigma);
    state.update(
        List.of(new Measurement(Jacobian.of(row, calibration), new double[] {error / sigma})));
  }

  private double[] error() {
    return CALIBRATION.errorTo(calibration.value);
  }

  private double timeShiftSigmaS() {
    return calibration
        .withCovariance()
        .covariance()
        .orElseThrow()
        .sigma(CalibrationPart.TIME_SHIFT, 0);
  }
}
