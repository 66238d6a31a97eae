package nerfvio.estimator.mount;

import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import org.ejml.simple.SimpleMatrix;

/**
 * An iterated Kalman filter of the camera's pose on the robot and the wheels' scale. The error is
 * that of {@link Se3#perturbed}, and then the logarithm of the scale. Every operation returns a new
 * filter, so that two explanations of the same observations can be compared.
 */
record MountFilter(Se3 baseFromCamera, double wheelScale, SimpleMatrix covariance) {
  private static final int SIZE = 7;
  private static final int ITERATIONS = 3;
  private static final double DIFFERENCE = 1e-6;
  private static final double SCALE_SIGMA = 0.05;

  /** The covariance of a mount of which little is known. */
  private static final SimpleMatrix LOOSE = withScale(MountSettings.DEFAULT.prior(), SCALE_SIGMA);

  /** The random walk in one segment, with which about the last 20 m count. */
  private static final SimpleMatrix WALK =
      withScale(PoseCovariance.isotropic(1e-4, Math.toRadians(0.007)), 5e-4);

  /** The filter after an observation, and the χ² of its innovation. */
  record Update(MountFilter filter, double chiSquare, int rows) {
    /** The gate admits about 99.9% of sound observations of one or two rows. */
    boolean passesGate() {
      return chiSquare < 8 + 3 * rows;
    }
  }

  static MountFilter of(UncertainPose baseFromCamera) {
    return new MountFilter(
        baseFromCamera.pose(), 1, withScale(baseFromCamera.covariance(), SCALE_SIGMA));
  }

  UncertainPose pose() {
    return new UncertainPose(baseFromCamera, PoseCovariance.of(covariance.getDDRM()));
  }

  /**
   * For the whitened residual r, iterates
   *
   * <pre>y = H δ − r(x ⊕ δ),   S = H P Hᵀ + I,   δ = P Hᵀ S⁻¹ y</pre>
   */
  Update update(MountObservation observation) {
    SimpleMatrix step = new SimpleMatrix(SIZE, 1);
    for (int iteration = 1; ; iteration++) {
      SimpleMatrix residual = residual(observation, step);
      SimpleMatrix jacobian = new SimpleMatrix(residual.getNumRows(), SIZE);
      for (int i = 0; i < SIZE; i++) {
        SimpleMatrix nudged = step.copy();
        nudged.set(i, step.get(i) + DIFFERENCE);
        jacobian.insertIntoThis(
            0, i, residual(observation, nudged).minus(residual).divide(DIFFERENCE));
      }
      SimpleMatrix innovation = jacobian.mult(step).minus(residual);
      SimpleMatrix cross = covariance.mult(jacobian.transpose());
      SimpleMatrix weight =
          jacobian.mult(cross).plus(SimpleMatrix.identity(residual.getNumRows())).invert();
      step = cross.mult(weight).mult(innovation);
      if (iteration == ITERATIONS) {
        SimpleMatrix after = covariance.minus(cross.mult(weight).mult(cross.transpose()));
        return new Update(
            plus(step).with(after.plus(after.transpose()).divide(2)),
            innovation.dot(weight.mult(innovation)),
            residual.getNumRows());
      }
    }
  }

  MountFilter walked() {
    return with(covariance.plus(WALK));
  }

  MountFilter widened(PoseCovariance more) {
    return with(covariance.plus(withScale(more, 0)));
  }

  /** Forgets what observations of this kind have shown, and makes room for this one. */
  MountFilter reopened(MountObservation observation) {
    SimpleMatrix wider = covariance.copy();
    for (int i : observation.kind().errors()) {
      wider.set(i, i, wider.get(i, i) + LOOSE.get(i, i));
    }
    MountFilter loose = with(wider);
    Se3 needed = loose.update(observation).filter().baseFromCamera;
    return loose.widened(PoseCovariance.along(baseFromCamera.errorTo(needed)));
  }

  private SimpleMatrix residual(MountObservation observation, SimpleMatrix step) {
    MountFilter moved = plus(step);
    return new SimpleMatrix(observation.residual().at(moved.baseFromCamera, moved.wheelScale));
  }

  private MountFilter plus(SimpleMatrix step) {
    double[] error = step.getDDRM().data;
    return new MountFilter(
        baseFromCamera.perturbed(Vec3.of(error, 0), Vec3.of(error, 3)),
        wheelScale * Math.exp(error[6]),
        covariance);
  }

  private MountFilter with(SimpleMatrix other) {
    return new MountFilter(baseFromCamera, wheelScale, other);
  }

  private static SimpleMatrix withScale(PoseCovariance ofPose, double scaleSigma) {
    SimpleMatrix whole = new SimpleMatrix(SIZE, SIZE);
    whole.insertIntoThis(0, 0, SimpleMatrix.wrap(ofPose.matrix()));
    whole.set(6, 6, scaleSigma * scaleSigma);
    return whole;
  }
}
