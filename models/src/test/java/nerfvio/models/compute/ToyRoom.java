package nerfvio.models.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.kernels.cuda.ToyField;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.models.field.Bricks;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.network.DropoutNet;
import nerfvio.models.network.Mlp;
import nerfvio.models.network.Network;

/** The kernels' toy field, placed in a map, with an untrained network. */
final class ToyRoom {
  private static final Se3 VIEW =
      new Se3(So3.exp(new Vec3(0.1, -0.2, 0.5)), new Vec3(1.6, 2.4, 3.1));

  private ToyRoom() {}

  static GpuTile make() {
    ToyField toy = ToyField.make();
    DistanceGrid grid = toy.grid();
    Bricks bricks = new Bricks(grid.bricksX(), grid.bricksY(), grid.bricksZ(), toy.places());
    Surface surface = new Surface(new Vec3(1, 2, 3), 0.02, bricks, grid);
    return new GpuTile(
        new RadianceField(surface, toy.features(), toy.mlp()),
        List.of(VIEW),
        List.of(
            Mlp.random(new Random(1), 45, 30, 17, 9),
            DropoutNet.random(new Random(1), 8, 4, new int[] {3, 5}, 20, 12)));
  }

  /** Compares with the CPU. */
  static void assertRenders(GpuTile gpuTile, MapRenderer renderer, float greyTolerance) {
    RayBatch expected = rays();
    RayBatch actual = rays();
    gpuTile.field().newRenderer().render(VIEW, expected);
    renderer.render(VIEW, actual);
    assertThat(actual.opacity).isEqualTo(expected.opacity).contains(1f);
    assertThat(actual.depthM).isEqualTo(expected.depthM);
    assertThat(actual.grey).containsExactly(expected.grey, within(greyTolerance));
  }

  /** Compares each network's output with the CPU's. */
  static void assertInfers(GpuTile gpuTile, Backend backend, float tolerance) {
    for (Network network : gpuTile.networks()) {
      float[] input = ToyField.uniform(new Random(2), network.inputs(), -1, 1);
      assertThat(backend.newInference(network).apply(input))
          .containsExactly(network.apply(input), within(tolerance));
    }
  }

  private static RayBatch rays() {
    RayBatch rays = new RayBatch(400, 0.004);
    for (int i = 0; i < 400; i++) {
      int row = i / 20;
      rays.add(i % 20 * 0.05 - 0.5, row * 0.05 - 0.5);
    }
    return rays;
  }
}
