package nerfvio.estimator.filter;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class MountingTest {
  @Test
  void whatNoMeasurementShowsReturnsToTheCalibrationAndWhatWasLearntStays() {
    State state = new State(6);
    Mounting mounting = new Mounting(state, Se3.IDENTITY, FilterSettings.DEFAULT);
    mounting.addToState();
    double sigmaM = 1e-4;
    DMatrixRMaj alongX = new DMatrixRMaj(new double[][] {{1 / sigmaM, 0, 0, 0, 0, 0}});
    state.update(
        List.of(new Measurement(Jacobian.of(alongX, mounting), new double[] {0.004 / sigmaM})));
    mounting.correct(new double[] {0, 0.004, 0, 0, 0, 0}, 0);

    for (int second = 0; second < 900; second++) {
      mounting.relax(1);
    }

    assertThat(mounting.pose.translation().x()).isBetween(0.0039, 0.004);
    assertThat(mounting.pose.translation().y()).isBetween(0.0, 0.0001);
  }
}
