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
 * The reprojection error in raw pixels, with the camera's intrinsics and the rolling shutter's
 * readout time as variables. The pixel's row was exposed τ = readout · readoutShare after the time
 * of the camera's pose. With q and ρ as in {@link LandmarkView}, and θ and v from the {@link
 * ShutterMotion}:
 *
 * <pre>
 * r = (project(exp(−θ(τ)) (q − ρ v τ)) − pixel) / σ
 * </pre>
 *
 * @param camera a camera's pose, not an IMU's; the same holds for the landmark's anchor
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
  /** The residual of a landmark behind the camera, which makes it a gross outlier. */
  private static final double BEHIND_CAMERA_SIGMAS = 1e3;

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
      return new double[] {BEHIND_CAMERA_SIGMAS, 0};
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
    Vec3 rate = So3.leftJacobian(motion.rotationRad(delayS).negated()).times(motion.rateAt(delayS));
    Vec3 byDelay = point.cross(rate).minus(velocity.times(landmark.inverseDepth()));
    Camera lens = calibration.lens().value();
    Mat3 byPoint = lens.projectJacobian(point).times(1 / sigmaPx);
    for (int row = 0; row < 2; row++) {
      Vec3 rowByPoint = byPoint.row(row);
      view.chain(rowFromMiddle.inverse().apply(rowByPoint), jacobian, row);
      jacobian.add(row, LandmarkView.LANDMARK + 2, -delayS * rowByPoint.dot(velocity));
      jacobian.set(row, READOUT, readoutShare * rowByPoint.dot(byDelay));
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
    return So3.exp(motion.rotationRad(delayS()).negated());
  }

  private Vec3 atRow(LandmarkView view, So3 rowFromMiddle) {
    Vec3 translation = motion.velocityMPerS().times(landmark.inverseDepth() * delayS());
    return rowFromMiddle.apply(view.scaledPoint().minus(translation));
  }
}
