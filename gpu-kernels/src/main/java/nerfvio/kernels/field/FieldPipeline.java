package nerfvio.kernels.field;

import java.util.stream.IntStream;

/**
 * Renders one packet of rays at a time, and keeps the intermediate values that training needs. One
 * thread uses an instance.
 */
public final class FieldPipeline {
  public final RayPacket packet = new RayPacket();
  public final float[] features = new float[RayPacket.SAMPLES * HashGrid.WIDTH];
  public final LevelEncoder[] encoders;
  public final RadianceMlp mlp;

  private final RayMarcher marcher;

  public FieldPipeline(DistanceGrid distances, HashGrid grid, float[] mlpParameters) {
    this.marcher = new RayMarcher(distances, packet);
    this.encoders =
        IntStream.range(0, HashGrid.LEVELS)
            .mapToObj(level -> new LevelEncoder(grid, level))
            .toArray(LevelEncoder[]::new);
    this.mlp = new RadianceMlp(mlpParameters);
  }

  public void render() {
    marcher.march();
    for (LevelEncoder encoder : encoders) {
      encoder.encode(packet, features);
    }
    mlp.forward(features, packet.samples(), packet.radiance);
    Compositor.composite(packet);
  }
}
