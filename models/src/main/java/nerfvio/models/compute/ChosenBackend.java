package nerfvio.models.compute;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.cuda.Probe;
import nerfvio.kernels.cuda.driver.GpuException;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.SiteMap;
import nerfvio.models.network.Network;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One map's back end. It works on the CPU at once, while a thread of its own prepares the GPU. Work
 * that then fails on the GPU is done again on the CPU, where it stays; a network that fails takes
 * only the networks there. Threads may share it.
 */
public final class ChosenBackend implements Backend, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ChosenBackend.class);
  private static final long CLOSING_MS = 2000;

  /**
   * Where work is done at present.
   *
   * @param onGpu whether renders and SSIM are
   * @param detail names the GPU and what runs on it, or the reason for using the CPU
   */
  public record Choice(boolean onGpu, boolean networksOnGpu, String detail) {
    public static Choice cpu(String reason) {
      return new Choice(false, false, reason);
    }

    private static Choice of(GpuBackend gpu) {
      return new Choice(true, gpu.runsNetworks(), gpu.describe());
    }

    public String name() {
      return onGpu ? "gpu" : "cpu";
    }
  }

  private final Compute wanted;
  private final Thread preparing;
  private final ReentrantLock lock = new ReentrantLock();
  private @Nullable GpuBackend gpu;
  private volatile boolean closed;
  private volatile @Nullable GpuException refusal;
  private volatile Choice choice = Choice.cpu("compute is set to cpu");

  private ChosenBackend(
      List<GpuTile> tiles, Compute wanted, FieldMethod method, Path cache, ThreadFactory threads) {
    this.wanted = wanted;
    preparing = threads.newThread(() -> prepare(tiles, method, cache));
    preparing.setDaemon(true);
  }

  /** Returns at once. With {@link Compute#GPU} it throws if there is not even a driver. */
  public static ChosenBackend start(
      SiteMap map, Compute wanted, FieldMethod method, Path cache, ThreadFactory threads) {
    return start(GpuTile.allOf(map), map.hasMesh(), wanted, method, cache, threads);
  }

  static ChosenBackend start(
      List<GpuTile> tiles, Compute wanted, FieldMethod method, Path cache, ThreadFactory threads) {
    return start(tiles, tiles.isEmpty(), wanted, method, cache, threads);
  }

  private static ChosenBackend start(
      List<GpuTile> tiles,
      boolean hasMesh,
      Compute wanted,
      FieldMethod method,
      Path cache,
      ThreadFactory threads) {
    ChosenBackend backend = new ChosenBackend(tiles, wanted, method, cache, threads);
    if (wanted != Compute.CPU) {
      try {
        if (hasMesh) {
          throw new GpuException("a map from a scan is rendered on the CPU");
        }
        Probe.requireDriver();
        backend.choice = Choice.cpu("the GPU is being prepared");
        LOG.info("Preparing the GPU, which may take minutes for a new map");
        backend.preparing.start();
      } catch (GpuException unusable) {
        backend.refuse(unusable);
        backend.throwIfRefused();
      }
    }
    return backend;
  }

  /**
   * Waits until the choice is made. With {@link Compute#GPU} it throws the reason for a refusal.
   */
  public ChosenBackend settled() {
    try {
      preparing.join();
    } catch (InterruptedException stop) {
      Thread.currentThread().interrupt();
    }
    throwIfRefused();
    return this;
  }

  /** Returns the present choice without waiting. */
  public Choice choice() {
    return choice;
  }

  @Override
  public MapRenderer newRenderer(RadianceField field) {
    MapRenderer cpu = CPU.newRenderer(field);
    return (pose, rays) -> {
      if (!ranOnGpu(ready -> ready.newRenderer(field).render(pose, rays))) {
        cpu.render(pose, rays);
      }
    };
  }

  @Override
  public CellSimilarity newCellSimilarity() {
    CellSimilarity cpu = CPU.newCellSimilarity();
    return (a, b, width, height, cellPx, scores) -> {
      if (!ranOnGpu(
          ready -> ready.newCellSimilarity().compare(a, b, width, height, cellPx, scores))) {
        cpu.compare(a, b, width, height, cellPx, scores);
      }
    };
  }

  @Override
  public UnaryOperator<float[]> newInference(Network network) {
    return input -> {
      float[][] output = new float[1][];
      ranOnGpu(ready -> output[0] = infer(ready, network, input));
      return output[0] != null ? output[0] : CPU.newInference(network).apply(input);
    };
  }

  /** Releases the GPU, unless a call hangs in it. Renderers and networks continue on the CPU. */
  @Override
  public void close() {
    closed = true;
    preparing.interrupt();
    try {
      preparing.join(CLOSING_MS);
      if (lock.tryLock(CLOSING_MS, TimeUnit.MILLISECONDS)) {
        try {
          release();
        } finally {
          lock.unlock();
        }
      }
    } catch (InterruptedException stop) {
      Thread.currentThread().interrupt();
    }
  }

  private void prepare(List<GpuTile> tiles, FieldMethod method, Path cache) {
    try {
      adopt(GpuBackend.proven(tiles, method, cache));
    } catch (GpuException failure) {
      refuse(failure);
    } catch (RuntimeException | LinkageError | OutOfMemoryError failure) {
      refuse(new GpuException("the GPU did not start: " + failure, failure));
    }
  }

  private void adopt(GpuBackend proven) {
    lock.lock();
    try {
      gpu = proven;
      if (closed) {
        release();
      } else {
        announce(Choice.of(proven));
      }
    } finally {
      lock.unlock();
    }
  }

  /** Returns null if the networks are, or are from now on, left to the CPU. */
  private float @Nullable [] infer(GpuBackend ready, Network network, float[] input) {
    if (ready.runsNetworks()) {
      try {
        return ready.newInference(network).apply(input);
      } catch (GpuException failure) {
        ready.dropNetworks("they failed during the run: " + failure.getMessage());
        choice = Choice.of(ready);
        LOG.warn("Computing on the GPU: {}", choice.detail());
      }
    }
    return null;
  }

  private boolean ranOnGpu(Consumer<GpuBackend> work) {
    throwIfRefused();
    lock.lock();
    try {
      if (gpu == null) {
        return false;
      }
      work.accept(gpu);
      return true;
    } catch (GpuException failure) {
      choice = Choice.cpu("the GPU failed during the run: " + failure.getMessage());
      LOG.warn("Computing on the CPU: {}", choice.detail());
      release();
      return false;
    } finally {
      lock.unlock();
    }
  }

  private void release() {
    GpuBackend held = gpu;
    gpu = null;
    if (held != null) {
      try {
        held.close();
      } catch (GpuException broken) {
        LOG.debug("The GPU was released with an error", broken);
      }
    }
  }

  private void refuse(GpuException failure) {
    String reason = String.valueOf(failure.getMessage());
    if (closed) {
      LOG.debug("The GPU's start was abandoned", failure);
    } else if (wanted == Compute.GPU) {
      choice = Choice.cpu(reason);
      refusal = new GpuException("compute is set to gpu, but " + reason, failure);
    } else {
      announce(Choice.cpu(reason));
    }
  }

  private void throwIfRefused() {
    GpuException reason = refusal;
    if (reason != null) {
      throw reason;
    }
  }

  private void announce(Choice made) {
    choice = made;
    LOG.info("Computing on the {}: {}", made.onGpu() ? "GPU" : "CPU", made.detail());
  }
}
