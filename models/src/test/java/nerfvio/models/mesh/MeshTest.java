package nerfvio.models.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.LaserScan;
import nerfvio.estimator.testing.Randoms;
import org.junit.jupiter.api.Test;

class MeshTest {
  private static final Camera CAMERA = new Camera(40, 30, 25, 25, 19.5, 14.5, Distortion.NONE);
  private static final Se3 VIEW =
      new Se3(So3.exp(new Vec3(0.3, -0.5, 0.2)), new Vec3(0.1, -0.2, 0.15));

  @Test
  void theBvhFindsTheNearestOfManyTriangles() {
    Random random = new Random(1);
    float[] positions = new float[9 * 301];
    for (int i = 0; i < positions.length; i++) {
      positions[i] =
          i % 9 < 3 ? random.nextFloat(-2, 2) : positions[i - 3] + random.nextFloat(-0.7f, 0.7f);
    }
    byte[] greys = new byte[positions.length / 3];
    random.nextBytes(greys);
    RayBatch whole =
        render(
            Mesh.of(
                new LaserScan(
                    Vec3.ZERO, positions, greys, IntStream.range(0, greys.length).toArray())));

    float[] nearestM = new float[whole.size()];
    for (int first = 0; first < greys.length; first += 3) {
      RayBatch one = render(new Mesh(positions, greys, new int[] {first, first + 1, first + 2}));
      for (int i = 0; i < nearestM.length; i++) {
        nearestM[i] =
            one.depthM[i] > 0 && (nearestM[i] == 0 || one.depthM[i] < nearestM[i])
                ? one.depthM[i]
                : nearestM[i];
      }
    }
    assertThat(whole.depthM).containsExactly(nearestM);
    assertThat(whole.opacity).contains(0, 1);
  }

  @Test
  void aCloudOnASphereBecomesAClosedSurfaceOfTheRightDepthAndGrey() {
    Random random = new Random(1);
    float[] positions = new float[3 * 20_000];
    byte[] greys = new byte[positions.length / 3];
    for (int i = 0; i < greys.length; i++) {
      Vec3 point = Randoms.vector(random, 1).normalized();
      for (int axis = 0; axis < 3; axis++) {
        positions[3 * i + axis] = (float) point.get(axis);
      }
      greys[i] = (byte) Math.round(127 + 127 * point.x());
    }

    RayBatch rays = render(Mesh.of(new LaserScan(Vec3.ZERO, positions, greys, new int[0])));

    int[] hits = IntStream.range(0, rays.size()).filter(i -> rays.opacity[i] == 1).toArray();
    assertThat(hits.length).isGreaterThan(rays.size() * 97 / 100);
    for (int i : hits) {
      Vec3 point = VIEW.apply(new Vec2(rays.x[i], rays.y[i]).atDepth(rays.depthM[i]));
      assertThat(point.norm()).isCloseTo(1, within(0.003));
      assertThat(255.0 * rays.grey[i]).isCloseTo(127 + 127 * point.x(), within(1.5));
    }
  }

  @Test
  void pointsOnALineAreRefused() {
    LaserScan line =
        new LaserScan(
            Vec3.ZERO, new float[] {0, 0, 0, 0.1f, 0, 0, 0.2f, 0, 0}, new byte[3], new int[0]);
    assertThatThrownBy(() -> Mesh.of(line)).hasMessage("its points form no surface");
  }

  private static RayBatch render(Mesh mesh) {
    RayBatch rays = RayBatch.wholeImage(CAMERA);
    mesh.newRenderer().render(VIEW, rays);
    return rays;
  }
}
