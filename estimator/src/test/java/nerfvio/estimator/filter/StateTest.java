package nerfvio.estimator.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Se3;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.Test;

/** The hand-written covariance against the textbook's dense formulas. */
class StateTest {
  private final Random random = new Random(1);

  @Test
  void updateAndMarginalisationMatchTheDenseFilter() {
    State state = new State(20);
    VectorState a = new VectorState(new double[4]);
    VectorState gone = new VectorState(new double[2]);
    VectorState b = new VectorState(new double[3]);
    DMatrixRMaj prior = RandomMatrices_DDRM.symmetricPosDef(4, random);
    DMatrixRMaj bByA = matrix(3, 4);
    state.add(a, prior);
    state.add(gone, Jacobian.of(matrix(2, 4), a), CommonOps_DDRM.identity(2));
    state.add(b, Jacobian.of(bByA, a), CommonOps_DDRM.identity(3));
    state.remove(gone);
    SimpleMatrix spread = SimpleMatrix.identity(4).concatRows(SimpleMatrix.wrap(bByA));
    SimpleMatrix p =
        spread
            .mult(SimpleMatrix.wrap(prior))
            .mult(spread.transpose())
            .plus(SimpleMatrix.diag(0, 0, 0, 0, 1, 1, 1));
    Measurement first = new Measurement(Jacobian.of(matrix(4, 7), a, b), matrix(4, 1).data);
    Measurement second = new Measurement(Jacobian.of(matrix(2, 3), b), matrix(2, 1).data);

    state.update(List.of(first, second));

    SimpleMatrix h =
        SimpleMatrix.wrap(first.jacobian().matrix())
            .concatRows(
                new SimpleMatrix(2, 4)
                    .concatColumns(SimpleMatrix.wrap(second.jacobian().matrix())));
    SimpleMatrix r =
        new SimpleMatrix(first.residual()).concatRows(new SimpleMatrix(second.residual()));
    SimpleMatrix gain =
        p.mult(h.transpose())
            .mult(h.mult(p).mult(h.transpose()).plus(SimpleMatrix.identity(6)).invert());
    assertThat(b.values).containsExactly(gain.mult(r).rows(4, 7).getDDRM().data, within(1e-10));
    assertThat(state.covarianceOf(Jacobian.of(CommonOps_DDRM.identity(7), a, b)).data)
        .containsExactly(p.minus(gain.mult(h).mult(p)).getDDRM().data, within(1e-10));
  }

  @Test
  void compressionKeepsTheInformation() {
    List<StateVariable> clones = List.of(new PoseState(Se3.IDENTITY), new PoseState(Se3.IDENTITY));
    Measurement tall = new Measurement(new Jacobian(clones, matrix(40, 12)), matrix(40, 1).data);
    MeasurementStack stack = new MeasurementStack(clones);
    stack.add(tall);

    Measurement compressed = stack.compressed();

    assertThat(compressed.rows()).isEqualTo(12);
    assertThat(information(compressed)).containsExactly(information(tall), within(1e-10));
  }

  @Test
  void theGateIsTheTabulatedQuantile() {
    assertThat(gate(2)).isCloseTo(9.210, within(0.05));
    assertThat(gate(20)).isCloseTo(37.566, within(0.05));
  }

  private static double gate(int rows) {
    return new Measurement(Jacobian.of(new DMatrixRMaj(rows, 0)), new double[rows]).gate();
  }

  /** Hᵀ [H r]. */
  private static double[] information(Measurement measurement) {
    SimpleMatrix h = SimpleMatrix.wrap(measurement.jacobian().matrix());
    return h.transpose()
        .mult(h.concatColumns(new SimpleMatrix(measurement.residual())))
        .getDDRM()
        .data;
  }

  private DMatrixRMaj matrix(int rows, int columns) {
    return RandomMatrices_DDRM.rectangle(rows, columns, -1, 1, random);
  }
}
