package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.data.DMatrixRMaj;

/**
 * A measurement of one pose relative to another. The error is expressed in the graph's frame, so
 * that tilt and heading can have different weights:
 *
 * <pre>
 * r = second ⊖ (first · firstFromSecond)
 * </pre>
 *
 * @param rotationSigmasRad about x, y and z
 */
public record RelativePoseFactor(
    PoseVariable first,
    PoseVariable second,
    Se3 firstFromSecond,
    double translationSigmaM,
    Vec3 rotationSigmasRad)
    implements Factor {
  /** Returns a Gaussian prior on one pose. */
  public static RelativePoseFactor prior(
      PoseVariable pose, Se3 mean, double translationSigmaM, Vec3 rotationSigmasRad) {
    PoseVariable origin = new PoseVariable(Se3.IDENTITY);
    origin.fix();
    return new RelativePoseFactor(origin, pose, mean, translationSigmaM, rotationSigmasRad);
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(first, second);
  }

  @Override
  public double[] residual() {
    double[] error = error();
    for (int axis = 0; axis < 3; axis++) {
      error[axis] /= translationSigmaM;
      error[3 + axis] /= rotationSigmasRad.get(axis);
    }
    return error;
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(6, 12);
    Vec3 lever = first.value().rotation().apply(firstFromSecond.translation());
    Mat3.diagonal(-1 / translationSigmaM).copyInto(jacobian, 0, 0);
    Mat3.skew(lever.times(1 / translationSigmaM)).copyInto(jacobian, 0, 3);
    Mat3.diagonal(1 / translationSigmaM).copyInto(jacobian, 0, 6);
    Vec3 rotationError = Vec3.of(error(), 3);
    Mat3 whitening =
        Mat3.ofRows(
            Vec3.X.times(1 / rotationSigmasRad.x()),
            Vec3.Y.times(1 / rotationSigmasRad.y()),
            Vec3.Z.times(1 / rotationSigmasRad.z()));
    whitening
        .times(So3.inverseLeftJacobian(rotationError.negated()))
        .times(-1)
        .copyInto(jacobian, 3, 3);
    whitening.times(So3.inverseLeftJacobian(rotationError)).copyInto(jacobian, 3, 9);
    return jacobian;
  }

  private double[] error() {
    return first.value().times(firstFromSecond).errorTo(second.value());
  }
}
