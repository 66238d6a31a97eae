package nerfvio.estimator.slam;

import static org.assertj.core.api.Assertions.assertThat;

import georegression.fitting.se.MotionSe3PointSVD_F64;
import georegression.struct.point.Point3D_F64;
import georegression.struct.se.Se3_F64;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;

/** The least-squares rigid fit of a path's positions to the true ones, and its largest residual. */
record RigidAlignment(Mat3 truthFromEstimate, double maxErrorM) {
  private static final long MAX_GAP_NS = 500_000_000;

  static RigidAlignment of(Trajectory truth, Trajectory estimate) {
    List<Point3D_F64> from = new ArrayList<>();
    List<Point3D_F64> to = new ArrayList<>();
    for (TimedPose pose : estimate.poses()) {
      truth
          .at(pose.stampNs(), MAX_GAP_NS)
          .ifPresent(
              truePose -> {
                from.add(position(pose.pose()));
                to.add(position(truePose));
              });
    }
    assertThat(from).hasSizeGreaterThan(2);
    MotionSe3PointSVD_F64 fitter = new MotionSe3PointSVD_F64();
    assertThat(fitter.process(from, to)).isTrue();
    Se3_F64 fit = fitter.getTransformSrcToDst();
    return new RigidAlignment(
        Mat3.ofBlock(fit.getR(), 0, 0),
        IntStream.range(0, from.size())
            .mapToDouble(i -> fit.transform(from.get(i), new Point3D_F64()).distance(to.get(i)))
            .max()
            .orElseThrow());
  }

  private static Point3D_F64 position(Se3 pose) {
    Vec3 p = pose.translation();
    return new Point3D_F64(p.x(), p.y(), p.z());
  }
}
