package nerfvio.models.field;

import java.util.Arrays;
import java.util.Locale;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.FieldPipeline;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.Values;

/**
 * A neural radiance field whose density comes from a signed distance grid, and whose radiance comes
 * from a hash grid and a small MLP. A trained field is never written to, so threads may share it.
 */
public record RadianceField(Surface surface, HashGrid features, float[] mlp)
    implements TileContent {
  @Override
  public MapRenderer newRenderer() {
    return new FieldRenderer(this);
  }

  /** Whether {@link FieldQuantizer} has rounded it. */
  public boolean isQuantized() {
    return surface.grid().distances() instanceof Values.Codes;
  }

  /** The memory that its grids take. */
  public long bytes() {
    return surface.grid().distances().bytes()
        + (long) Integer.BYTES * surface.grid().cells().length
        + Arrays.stream(features.tables()).mapToLong(Values::bytes).sum();
  }

  public FieldPipeline newPipeline() {
    return new FieldPipeline(surface.grid(), features, mlp);
  }

  @Override
  public String describe() {
    double brickM = DistanceGrid.BRICK * surface.voxelM();
    Bricks bricks = surface.bricks();
    return String.format(
        Locale.ROOT,
        "field: %.1f x %.1f x %.1f m, shape in %.0f mm voxels (%d bricks), texture down to %.1f mm",
        bricks.size(0) * brickM,
        bricks.size(1) * brickM,
        bricks.size(2) * brickM,
        1e3 * surface.voxelM(),
        bricks.count(),
        1e3 * surface.voxelM() * features.cellSizes()[HashGrid.LEVELS - 1]);
  }
}
