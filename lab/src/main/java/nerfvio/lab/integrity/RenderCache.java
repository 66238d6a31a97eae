package nerfvio.lab.integrity;

import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.models.compute.Backend;
import nerfvio.models.field.RadianceField;
import nerfvio.models.network.Network;

/**
 * The CPU's back end, with a memory of its newest renders. Trials with one start ask for the same
 * renders until their faults begin. Only an exact repeat is answered from memory, so a trial's
 * outcome does not depend on the trials before it.
 */
final class RenderCache implements Backend {
  /** At 12 bytes a ray, this holds the renders of about two trials. */
  private static final long MAX_RAYS = 12_000_000;

  private record Asked(
      RadianceField field, Se3 pose, double spacingRad, int size, int xHash, int yHash) {}

  /** The least recently used render comes first. Its array holds greys, depths and opacities. */
  private final Map<Asked, float[]> renders = new LinkedHashMap<>(16, 0.75f, true);

  private long heldRays;

  @Override
  public MapRenderer newRenderer(RadianceField field) {
    MapRenderer renderer = CPU.newRenderer(field);
    return (pose, rays) -> render(field, renderer, pose, rays);
  }

  @Override
  public CellSimilarity newCellSimilarity() {
    return CPU.newCellSimilarity();
  }

  @Override
  public UnaryOperator<float[]> newInference(Network network) {
    return CPU.newInference(network);
  }

  /** The map thread of a trial that has ended may still be rendering, hence the lock. */
  private synchronized void render(
      RadianceField field, MapRenderer renderer, Se3 pose, RayBatch rays) {
    int size = rays.size();
    Asked asked =
        new Asked(field, pose, rays.spacingRad(), size, hash(rays.x, size), hash(rays.y, size));
    List<float[]> channels = List.of(rays.grey, rays.depthM, rays.opacity);
    float[] known = renders.get(asked);
    if (known != null) {
      for (int i = 0; i < channels.size(); i++) {
        System.arraycopy(known, i * size, channels.get(i), 0, size);
      }
      return;
    }
    renderer.render(pose, rays);
    float[] rendered = new float[channels.size() * size];
    for (int i = 0; i < channels.size(); i++) {
      System.arraycopy(channels.get(i), 0, rendered, i * size, size);
    }
    renders.put(asked, rendered);
    heldRays += size;
    for (Iterator<Asked> oldest = renders.keySet().iterator(); heldRays > MAX_RAYS; ) {
      heldRays -= oldest.next().size();
      oldest.remove();
    }
  }

  private static int hash(float[] values, int size) {
    return Arrays.hashCode(Arrays.copyOf(values, size));
  }
}
