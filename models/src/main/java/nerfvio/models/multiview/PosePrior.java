package nerfvio.models.multiview;

import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.Variable;
import org.ejml.data.DMatrixRMaj;

/**
 * A Gaussian prior on a pose. The residual is the position error from the given pose over {@code
 * sigmaM}, and then the rotation error over {@code sigmaRad}.
 */
record PosePrior(PoseVariable pose, Se3 given, double sigmaM, double sigmaRad) implements Factor {
  @Override
  public List<Variable<?>> variables() {
    return List.of(pose);
  }

  @Override
  public double[] residual() {
    double[] error = given.errorTo(pose.value());
    Arrays.setAll(error, i -> error[i] / (i < 3 ? sigmaM : sigmaRad));
    return error;
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(6, 6);
    Mat3.diagonal(1 / sigmaM).copyInto(jacobian, 0, 0);
    So3.inverseLeftJacobian(Vec3.of(given.errorTo(pose.value()), 3))
        .times(1 / sigmaRad)
        .copyInto(jacobian, 3, 3);
    return jacobian;
  }
}
