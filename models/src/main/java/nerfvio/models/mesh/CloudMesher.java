package nerfvio.models.mesh;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Lattice;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.LaserScan;
import org.ddogleg.nn.FactoryNearestNeighbor;
import org.ddogleg.nn.NearestNeighbor;
import org.ddogleg.nn.NnData;
import org.ddogleg.nn.alg.KdTreeDistance;
import org.ddogleg.struct.DogArray;

/**
 * Triangulates a point cloud by joining each point to its Delaunay neighbours in the point's
 * tangent plane.
 */
final class CloudMesher {
  /**
   * The voxel size for downsampling, which is finer than a camera resolves in a room. A cloud that
   * keeps too many points gets larger voxels.
   */
  private static final double FINEST_VOXEL_M = 0.008;

  private static final int MAX_POINTS = 2_000_000;
  private static final int NEIGHBOURS = 14;

  /** The search radius for neighbours. A point with none inside it gets no triangles. */
  private static final double SEARCH_RADIUS_M = 0.3;

  private static final int CHUNK = 4096;

  private CloudMesher() {}

  static LaserScan triangulate(LaserScan dense) {
    LaserScan cloud = downsampled(dense, FINEST_VOXEL_M);
    List<Integer> indices = IntStream.range(0, cloud.greys().length).boxed().toList();
    NearestNeighbor<Integer> tree = FactoryNearestNeighbor.kdtree(new Distance(cloud));
    tree.setPoints(indices, false);
    int[][] fans = new int[indices.size()][];
    IntStream.range(0, fans.length / CHUNK + 1)
        .parallel()
        .forEach(
            chunk -> {
              NearestNeighbor.Search<Integer> search = tree.createSearch();
              DogArray<NnData<Integer>> found = new DogArray<>(NnData::new);
              for (int i = chunk * CHUNK; i < Math.min(fans.length, (chunk + 1) * CHUNK); i++) {
                search.findNearest(i, SEARCH_RADIUS_M * SEARCH_RADIUS_M, NEIGHBOURS + 1, found);
                fans[i] =
                    TriangleFan.about(
                        i, found.toList().stream().mapToInt(near -> near.point).toArray(), cloud);
              }
            });
    return new LaserScan(cloud.originM(), cloud.positions(), cloud.greys(), triangles(fans));
  }

  /** Merges the fans. A triangle that is in several fans is taken from the first of them. */
  private static int[] triangles(int[][] fans) {
    IntStream.Builder corners = IntStream.builder();
    for (int a = 0; a < fans.length; a++) {
      for (int i = 0; i < fans[a].length; i += 2) {
        int b = fans[a][i];
        int c = fans[a][i + 1];
        if (!(b < a && has(fans[b], a, c)) && !(c < a && has(fans[c], a, b))) {
          corners.add(a).add(b).add(c);
        }
      }
    }
    return corners.build().toArray();
  }

  private static boolean has(int[] fan, int a, int b) {
    for (int i = 0; i < fan.length; i++) {
      if (fan[i] == a && fan[i ^ 1] == b) {
        return true;
      }
    }
    return false;
  }

  /** Downsamples on a voxel grid: replaces the points in each cube by their mean. */
  private static LaserScan downsampled(LaserScan cloud, double sideM) {
    Lattice lattice = new Lattice(sideM);
    int[] cubes = new int[cloud.greys().length];
    for (int i = 0; i < cubes.length; i++) {
      Vec3 pointM = cloud.position(i);
      cubes[i] = lattice.add(pointM.x(), pointM.y(), pointM.z());
      if (lattice.size() > MAX_POINTS) {
        return downsampled(cloud, 1.4 * sideM);
      }
    }
    int[] counts = new int[lattice.size()];
    float[] positions = new float[3 * counts.length];
    float[] means = new float[counts.length];
    byte[] greys = new byte[counts.length];
    for (int i = 0; i < cubes.length; i++) {
      int cube = cubes[i];
      counts[cube]++;
      for (int axis = 0; axis < 3; axis++) {
        positions[3 * cube + axis] +=
            (cloud.positions()[3 * i + axis] - positions[3 * cube + axis]) / counts[cube];
      }
      means[cube] += ((cloud.greys()[i] & 0xff) - means[cube]) / counts[cube];
      greys[cube] = (byte) Math.round(means[cube]);
    }
    return new LaserScan(cloud.originM(), positions, greys, new int[0]);
  }

  private record Distance(LaserScan cloud) implements KdTreeDistance<Integer> {
    @Override
    public double distance(Integer a, Integer b) {
      Vec3 apart = cloud.position(a).minus(cloud.position(b));
      return apart.dot(apart);
    }

    @Override
    public double valueAt(Integer point, int axis) {
      return cloud.positions()[3 * point + axis];
    }

    @Override
    public int length() {
      return 3;
    }
  }
}
