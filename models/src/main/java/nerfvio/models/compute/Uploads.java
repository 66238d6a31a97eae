package nerfvio.models.compute;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import nerfvio.kernels.cuda.driver.Gpu;

/**
 * Keeps the copies on the GPU of the objects that were used last, and releases the rest. Objects
 * are told apart by identity. One thread at a time uses an instance.
 */
final class Uploads<K, V> {
  private record Upload<K, V>(K original, Gpu.Releasable<V> copy) {}

  private final Gpu gpu;
  private final int limit;
  private final Function<K, V> uploader;

  /** The least recently used first. */
  private final List<Upload<K, V>> uploads = new ArrayList<>();

  Uploads(Gpu gpu, int limit, Function<K, V> uploader) {
    this.gpu = gpu;
    this.limit = limit;
    this.uploader = uploader;
  }

  /** The result is valid until the next call. */
  V copyOf(K original) {
    Upload<K, V> upload = take(original);
    uploads.add(upload);
    return upload.copy.value();
  }

  void releaseAll() {
    while (!uploads.isEmpty()) {
      uploads.remove(0).copy.release();
    }
  }

  private Upload<K, V> take(K original) {
    for (int i = 0; i < uploads.size(); i++) {
      if (uploads.get(i).original == original) {
        return uploads.remove(i);
      }
    }
    if (uploads.size() == limit) {
      uploads.remove(0).copy.release();
    }
    return new Upload<>(original, gpu.releasable(() -> uploader.apply(original)));
  }
}
