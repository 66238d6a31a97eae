package nerfvio.models.mesh;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;

/** Samples camera poses in the free space of a scan, whose z axis must point up. */
public final class Viewpoints {
  private static final int TRIES_PER_VIEW = 20;
  private static final double OFFSET_SIGMA_M = 1;
  private static final double CLEARANCE_M = 0.25;

  /** A smaller mean distance to the surfaces suggests the inside of a cupboard. */
  private static final double MIN_MEAN_RANGE_M = 1;

  /**
   * A position needs this fraction of the best position's hits. Outside the walls, far fewer rays
   * hit.
   */
  private static final double ENCLOSED_FRACTION = 0.8;

  private static final double LOWEST_PITCH_RAD = -0.6;
  private static final double HIGHEST_PITCH_RAD = 0.2;
  private static final Camera CUBE_FACE = new Camera(4, 4, 2, 2, 1.5, 1.5, Distortion.NONE);
  private static final So3 LEVEL_ALONG_X = new So3(-0.5, 0.5, -0.5, 0.5);

  private record Candidate(Vec3 positionM, long hits) {}

  private Viewpoints() {}

  /** Returns at most {@code count} camera poses, deterministically. */
  public static List<Se3> in(Mesh mesh, int count) {
    Random random = new Random(1);
    MapRenderer renderer = mesh.newRenderer();

    List<Candidate> candidates = new ArrayList<>();
    for (int i = 0; i < TRIES_PER_VIEW * count; i++) {
      // Sample near the surfaces, since a few far points can leave the bounding box mostly empty.
      Vec3 offsetM = Vec3.gaussian(random, OFFSET_SIGMA_M);
      probe(renderer, mesh.scan().position(random.nextInt(mesh.greys.length)).plus(offsetM))
          .ifPresent(candidates::add);
    }
    double minHits =
        ENCLOSED_FRACTION * candidates.stream().mapToLong(Candidate::hits).max().orElse(0);
    return candidates.stream()
        .filter(candidate -> candidate.hits >= minHits)
        .limit(count)
        .map(
            candidate ->
                new Se3(
                    orientation(
                        random.nextDouble(2 * Math.PI),
                        random.nextDouble(LOWEST_PITCH_RAD, HIGHEST_PITCH_RAD)),
                    candidate.positionM))
        .toList();
  }

  private static Optional<Candidate> probe(MapRenderer renderer, Vec3 positionM) {
    RayBatch rays = RayBatch.wholeImage(CUBE_FACE);
    DoubleSummaryStatistics rangesM = new DoubleSummaryStatistics();
    for (int face = 0; face < 6; face++) {
      So3 rotation =
          face < 4 ? orientation(face * Math.PI / 2, 0) : orientation(0, (face - 4.5) * Math.PI);
      renderer.render(new Se3(rotation, positionM), rays);
      IntStream.range(0, rays.size())
          .mapToDouble(i -> rays.depthM[i])
          .filter(m -> m > 0)
          .forEach(rangesM);
    }
    boolean hasClearance =
        rangesM.getMin() > CLEARANCE_M && rangesM.getAverage() > MIN_MEAN_RANGE_M;
    return hasClearance
        ? Optional.of(new Candidate(positionM, rangesM.getCount()))
        : Optional.empty();
  }

  private static So3 orientation(double yawRad, double pitchRad) {
    return So3.exp(Vec3.Z.times(yawRad))
        .times(LEVEL_ALONG_X)
        .times(So3.exp(Vec3.X.times(pitchRad)));
  }
}
