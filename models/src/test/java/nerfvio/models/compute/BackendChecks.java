package nerfvio.models.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.cuda.ToyField;
import nerfvio.models.network.Network;

/** Checks that hold for both the fake GPU and a real one. */
public final class BackendChecks {
  public void worksOnTheCpuUntilTheGpuIsProvenAndAfterItIsClosed(Path cache) {
    GpuTile first = ToyRoom.make();
    GpuTile second = ToyRoom.make();
    second.field().mlp()[0] += 1;
    ChosenBackend backend =
        ChosenBackend.start(List.of(first, second), Compute.GPU, cache, Thread::new);
    MapRenderer renderer = backend.newRenderer(first.field());
    ToyRoom.assertRenders(first, renderer, 1 / 255f);

    assertThat(backend.settled().choice().name()).isEqualTo("gpu");
    ToyRoom.assertRenders(first, renderer, 1 / 255f);
    ToyRoom.assertRenders(second, backend.newRenderer(second.field()), 1 / 255f);
    for (Network network : first.networks()) {
      float[] input = ToyField.uniform(new Random(2), network.inputs(), -1, 1);
      assertThat(backend.newInference(network).apply(input))
          .containsExactly(network.apply(input), within(1e-5f));
    }

    backend.close();
    ToyRoom.assertRenders(first, renderer, 0);
  }
}
