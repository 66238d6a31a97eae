package nerfvio.estimator.filter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationPart;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.DepthWarp;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A plane in one depth image. A plane is the π with π · p = 1 for its points p in the camera's
 * frame, so its inverse depth at (x, y) on the normalised image plane is π · (x, y, 1). Its samples
 * are compressed to three whitened equations for π and the depth warp's error δw:
 *
 * <pre>R π + W δw = z + n</pre>
 */
public record PlaneObservation(Mat3 root, DMatrixRMaj byWarp, Vec3 whitened) {
  static final int MAX_COUNT = 3;

  // The image is sampled on this grid.
  private static final int COLUMNS = 20;
  private static final int ROWS = 12;

  private static final int MIN_SAMPLES = 30;
  private static final int TRIALS = 40;
  private static final double INLIER_SIGMAS = 2.5;

  /**
   * Walls are not exactly flat and the depth warp is not exactly known, so a plane counts as only
   * this many independent samples.
   */
  private static final double INDEPENDENT_SAMPLES = 10;

  private static final int WARP = CalibrationPart.DEPTH_WARP.size();

  private record Sample(Vec2 at, double inverseDepthPerM) {
    double errorFrom(Vec3 plane) {
      return Math.abs(plane.dot(at.atDepth(1)) - inverseDepthPerM);
    }
  }

  /** Returns the π of each of the image's largest planes. */
  public static List<Vec3> planesIn(DepthImage depth, Calibration calibration, double sigmaPerM) {
    return find(depth, calibration, sigmaPerM).stream().map(PlaneObservation::plane).toList();
  }

  /** Finds the image's largest planes by RANSAC. */
  static List<PlaneObservation> find(DepthImage depth, Calibration calibration, double sigmaPerM) {
    List<Sample> left = samples(depth, calibration, sigmaPerM);
    List<PlaneObservation> planes = new ArrayList<>();
    Random random = new Random(0);
    while (planes.size() < MAX_COUNT && left.size() >= MIN_SAMPLES) {
      List<Sample> best = List.of();
      for (int trial = 0; trial < TRIALS; trial++) {
        List<Sample> three = random.ints(3, 0, left.size()).mapToObj(left::get).toList();
        List<Sample> inliers = near(through(three), left, sigmaPerM);
        best = inliers.size() > best.size() ? inliers : best;
      }
      if (best.size() < MIN_SAMPLES) {
        break;
      }
      best = near(fit(best, sigmaPerM).plane(), left, sigmaPerM);
      if (best.size() < MIN_SAMPLES) {
        break;
      }
      planes.add(fit(best, sigmaPerM));
      left.removeAll(new HashSet<>(best));
    }
    return planes;
  }

  Vec3 plane() {
    return root.solve(whitened);
  }

  private static List<Sample> samples(DepthImage depth, Calibration calibration, double sigmaPerM) {
    List<Sample> samples = new ArrayList<>();
    for (int row = 0; row < ROWS; row++) {
      for (int column = 0; column < COLUMNS; column++) {
        Vec2 pixel =
            new Vec2((column + 0.5) * depth.width() / COLUMNS, (row + 0.5) * depth.height() / ROWS);
        Vec2 at = calibration.camera().unproject(pixel);
        double perM =
            calibration.depthWarp().corrected(depth.flatInverseDepthPerM(pixel, sigmaPerM), at);
        if (perM > 0) {
          samples.add(new Sample(at, perM));
        }
      }
    }
    return samples;
  }

  private static Vec3 through(List<Sample> three) {
    Sample a = three.get(0);
    Sample b = three.get(1);
    Sample c = three.get(2);
    return Mat3.ofRows(a.at.atDepth(1), b.at.atDepth(1), c.at.atDepth(1))
        .solve(new Vec3(a.inverseDepthPerM, b.inverseDepthPerM, c.inverseDepthPerM));
  }

  private static List<Sample> near(Vec3 plane, List<Sample> samples, double sigmaPerM) {
    return samples.stream()
        .filter(sample -> sample.errorFrom(plane) < INLIER_SIGMAS * sigmaPerM)
        .toList();
  }

  private static PlaneObservation fit(List<Sample> samples, double sigmaPerM) {
    double weight = Math.sqrt(INDEPENDENT_SAMPLES / samples.size()) / sigmaPerM;
    double[][] rows = new double[samples.size()][];
    for (int i = 0; i < rows.length; i++) {
      Sample sample = samples.get(i);
      rows[i] =
          Stream.of(
                  sample.at.atDepth(1).toArray(),
                  DepthWarp.jacobian(sample.inverseDepthPerM, sample.at),
                  new double[] {sample.inverseDepthPerM})
              .flatMapToDouble(Arrays::stream)
              .map(value -> weight * value)
              .toArray();
    }
    Householder.triangularize(rows, 3);
    DMatrixRMaj top = new DMatrixRMaj(Arrays.copyOf(rows, 3));
    return new PlaneObservation(
        Mat3.ofBlock(top, 0, 0),
        CommonOps_DDRM.extract(top, 0, 3, 3, 3 + WARP),
        Vec3.of(CommonOps_DDRM.extractColumn(top, 3 + WARP, null).data, 0));
  }
}
