package nerfvio.estimator.graph;

import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import org.ejml.data.DMatrixRMaj;

/**
 * A landmark's raw pixel, through a lens and a rolling shutter that are refined too. The pixel's
 * row was exposed τ = readout · share after the camera's pose. With q as in {@link LandmarkView}:
 *
 * <pre>
 * r = project(exp(−θ(τ)) (q − ρ v τ)) − pixel
 * </pre>
 *
 * @param camera a camera's pose, as the landmark's anchor must be
 * @param readoutShare as {@link Calibration#readoutShare}
 */
public record PixelFactor(
    PoseVariable camera,
    Landmark landmark,
    CalibrationVariables calibration,
    ShutterMotion motion,
    double readoutShare,
    Vec2 pixel,
    double sigmaPx)
    implements Factor {
  /** The error of a landmark behind the camera: a far outlier. */
  private static final double UNSEEN_SIGMAS = 1e3;

  // The first column of each variable.
  private static final int READOUT = LandmarkView.COLUMNS;
  private static final int LENS = READOUT + 1;

  @Override
  public List<Variable<?>> variables() {
    return List.of(camera, landmark.anchor(), landmark, calibration.readoutS(), calibration.lens());
  }

  @Override
  public double[] residual() {
    LandmarkView view = new LandmarkView(camera, landmark, Se3.IDENTITY);
    if (!view.isInFront()) {
      return new double[] {UNSEEN_SIGMAS, 0};
    }
    Vec2 error = calibration.lens().value().project(atRow(view, rowFromMiddle())).minus(pixel);
    return new double[] {error.x() / sigmaPx, error.y() / sigmaPx};
  }

  @Override
  public DMatrixRMaj jacobian() {
    DMatrixRMaj jacobian = new DMatrixRMaj(2, LENS + Camera.INTRINSICS);
    LandmarkView view = new LandmarkView(camera, landmark, Se3.IDENTITY);
    if (!view.isInFront()) {
      return jacobian;
    }
    double delayS = delayS();
    So3 rowFromMiddle = rowFromMiddle();
    Vec3 point = atRow(view, rowFromMiddle);
    Vec3 velocity = rowFromMiddle.apply(motion.velocityMPerS());
    Vec3 rate = So3.leftJacobian(motion.turnRad(delayS).negated()).times(motion.rateAt(delayS));
    Vec3 byDelay = point.cross(rate).minus(velocity.times(landmark.inverseDepth()));
    Camera lens = calibration.lens().value();
    Mat3 byPoint = lens.projectJacobian(point).times(1 / sigmaPx);
    for (int row = 0; row < 2; row++) {
      Vec3 slope = byPoint.row(row);
      view.chain(rowFromMiddle.inverse().apply(slope), jacobian, row);
      jacobian.add(row, LandmarkView.LANDMARK + 2, -delayS * slope.dot(velocity));
      jacobian.set(row, READOUT, readoutShare * slope.dot(byDelay));
    }
    Vec2[] byLens = lens.intrinsicsJacobian(point.onImagePlane());
    for (int i = 0; i < byLens.length; i++) {
      jacobian.set(0, LENS + i, byLens[i].x() / sigmaPx);
      jacobian.set(1, LENS + i, byLens[i].y() / sigmaPx);
    }
    return jacobian;
  }

  @Override
  public boolean mayBeOutlier() {
    return true;
  }

  private double delayS() {
    return readoutShare * calibration.readoutS().value();
  }

  private So3 rowFromMiddle() {
    return So3.exp(motion.turnRad(delayS()).negated());
  }

  private Vec3 atRow(LandmarkView view, So3 rowFromMiddle) {
    Vec3 shift = motion.velocityMPerS().times(landmark.inverseDepth() * delayS());
    return rowFromMiddle.apply(view.scaledPoint().minus(shift));
  }
}
