package nerfvio.estimator.graph;

import static nerfvio.estimator.inertial.InertialState.ORIENTATION;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.Preintegration;
import org.ejml.data.DMatrixRMaj;

/**
 * The preintegrated rotation ΔR between two poses, for a graph that has no scale and so cannot use
 * the accelerometer. ΔR was integrated with the bias b̂, and is corrected to first order with its
 * Jacobian J:
 *
 * <pre>
 * r = log(R₁ᵀ R₂ (exp(J (b − b̂)) ΔR)ᵀ)
 * </pre>
 */
public final class GyroFactor implements Factor {
  private final PoseVariable from;
  private final PoseVariable to;
  private final VectorVariable bias;
  private final Preintegration delta;
  private final Mat3 rotationByBias;
  private final double inverseSigma;

  public GyroFactor(PoseVariable from, PoseVariable to, VectorVariable bias, Preintegration delta) {
    this.from = from;
    this.to = to;
    this.bias = bias;
    this.delta = delta;
    rotationByBias = Mat3.ofBlock(delta.biasJacobian(), ORIENTATION, 0);
    inverseSigma = 1 / Math.sqrt(delta.covariance().get(ORIENTATION, ORIENTATION));
  }

  @Override
  public List<Variable<?>> variables() {
    return List.of(from, to, bias);
  }

  @Override
  public double[] residual() {
    return errorRad(correction()).times(inverseSigma).toArray();
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(3, 15);
    Vec3 error = errorRad(correction());
    byEndRotation(error).times(-inverseSigma).copyInto(jacobian, 0, 3);
    byEndRotation(error).times(inverseSigma).copyInto(jacobian, 0, 9);
    byCorrection(error, correction())
        .times(rotationByBias)
        .times(inverseSigma)
        .copyInto(jacobian, 0, 12);
    return jacobian;
  }

  Vec3 errorRad(Vec3 correction) {
    So3 measured = So3.exp(correction).times(delta.deltaRotation());
    So3 relativeRotation = from.value().rotation().inverse().times(to.value().rotation());
    return relativeRotation.times(measured.inverse()).log();
  }

  /**
   * Returns ∂r / ∂θ₂ = J_l⁻¹(r) R₁ᵀ, with J_l the left Jacobian of SO(3). ∂r / ∂θ₁ is its negative.
   */
  Mat3 byEndRotation(Vec3 error) {
    return So3.inverseLeftJacobian(error).times(from.value().rotation().inverse().matrix());
  }

  /** Returns ∂r / ∂c = −J_l⁻¹(−r) J_l(c) for the correction c = J (b − b̂). */
  static Mat3 byCorrection(Vec3 error, Vec3 correction) {
    Mat3 byMeasured = So3.inverseLeftJacobian(error.negated()).times(-1);
    return byMeasured.times(So3.leftJacobian(correction));
  }

  private Vec3 correction() {
    return rotationByBias.times(bias.value().minus(delta.gyroBias()));
  }
}
