package nerfvio.models.compute;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import nerfvio.estimator.localization.MapRenderer;

/** Checks that hold for both the fake GPU and a real one. */
public final class BackendChecks {
  public void worksOnTheCpuUntilTheGpuIsProvenAndAfterItIsClosed(Path cache) {
    GpuTile first = ToyRoom.make();
    GpuTile second = ToyRoom.make();
    second.field().mlp()[0] += 1;
    ChosenBackend backend =
        ChosenBackend.start(
            List.of(first, second), Compute.GPU, FieldMethod.FUSED, cache, Thread::new);
    MapRenderer renderer = backend.newRenderer(first.field());
    ToyRoom.assertRenders(first, renderer, 1 / 255f);

    assertThat(backend.settled().choice().name()).isEqualTo("gpu");
    ToyRoom.assertRenders(first, renderer, 1 / 255f);
    ToyRoom.assertRenders(second, backend.newRenderer(second.field()), 1 / 255f);
    assertThat(backend.choice().networksOnGpu()).isTrue();
    ToyRoom.assertInfers(first, backend, 1e-5f);

    backend.close();
    ToyRoom.assertRenders(first, renderer, 0);
  }
}
