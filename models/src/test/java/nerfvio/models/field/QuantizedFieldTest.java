package nerfvio.models.field;

import static nerfvio.kernels.field.DistanceGrid.VOLUME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.kernels.cuda.ToyField;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import org.junit.jupiter.api.Test;

class QuantizedFieldTest {
  private static final Se3 VIEW =
      new Se3(So3.exp(new Vec3(0.1, -0.2, 0.5)), new Vec3(0.6, 0.4, 0.1));

  private final RadianceField field = toy();
  private final RadianceField quantized = FieldQuantizer.quantize(field, List.of(VIEW));

  @Test
  void theMlpUndoesTheFeaturesTransform() {
    RayBatch expected = render(field);
    RayBatch actual =
        render(new RadianceField(field.surface(), quantized.features(), quantized.mlp()));

    assertThat(IntStream.range(0, expected.size()).filter(i -> expected.grey[i] > 0.1).count())
        .isGreaterThan(300);
    assertThat(actual.grey).containsExactly(expected.grey, within(4f / 255));
  }

  @Test
  void theSurfaceStaysWithinAFractionOfAVoxel() {
    RayBatch expected = render(field);
    RayBatch actual = render(quantized);
    double[] errorsVoxels =
        IntStream.range(0, expected.size())
            .filter(i -> expected.opacity[i] == 1)
            .mapToDouble(
                i -> Math.abs(actual.depthM[i] - expected.depthM[i]) / field.surface().voxelM())
            .sorted()
            .toArray();

    assertThat(errorsVoxels).hasSizeGreaterThan(300);
    assertThat(errorsVoxels[errorsVoxels.length / 2]).isLessThan(0.03);
    assertThat(quantized.bytes()).isLessThan(field.bytes() / 3);
  }

  @Test
  void aDistanceIsRoundedToItsNearestCode() {
    for (float voxels = -5; voxels <= 5; voxels += 0.013f) {
      assertThat(DistanceCodes.CODEBOOK[DistanceCodes.of(voxels) & 0xff])
          .isCloseTo(voxels, within(Math.abs(voxels) <= 2 ? 0.0313f : 0.282f));
    }
    assertThat(DistanceCodes.CODEBOOK[DistanceCodes.of(Float.NaN) & 0xff]).isNaN();
    assertThat(DistanceCodes.CODEBOOK[DistanceCodes.of(-1e30f) & 0xff]).isEqualTo(-5);
  }

  @Test
  void anyBrickSurvivesItsPrediction() {
    Random random = new Random(1);
    DistancePredictor predictor = new DistancePredictor();
    for (int trial = 0; trial < 100; trial++) {
      byte[] codes = new byte[VOLUME];
      for (int voxel = 0; voxel < DistancePredictor.VOXELS; voxel++) {
        codes[DistancePredictor.indexIn(0, voxel)] =
            DistanceCodes.of(random.nextInt(100) < trial ? Float.NaN : random.nextFloat(-7, 7));
      }
      byte[] residuals = new byte[DistancePredictor.VOXELS];
      byte[] decoded = new byte[VOLUME];
      predictor.toResiduals(codes, 0, residuals);
      new DistancePredictor().toCodes(residuals, 0, decoded);

      assertThat(decoded).isEqualTo(codes);
    }
  }

  /** Stored maps depend on these numbers, which no round trip would show to have changed. */
  @Test
  void theCodesAndThePredictionKeepTheirMeaning() {
    byte[] residuals = new byte[DistancePredictor.VOXELS];
    Random random = new Random(1);
    for (int i = 0; i < residuals.length; i++) {
      residuals[i] = i % 7 == 3 ? DistanceCodes.UNKNOWN : (byte) (random.nextInt(9) - 4);
    }
    byte[] codes = new byte[VOLUME];
    new DistancePredictor().toCodes(residuals, 0, codes);

    assertThat(Arrays.hashCode(codes)).isEqualTo(-19804839);
    assertThat(DistanceCodes.CODEBOOK[32]).isEqualTo(2);
    assertThat(DistanceCodes.CODEBOOK[33]).isEqualTo(2.5f);
    assertThat(FieldQuantizer.FEATURE_CODEBOOK[0xff]).isEqualTo(-1 / 64f);
  }

  @Test
  void anEmptyCellHoldsItsDistanceToTheNearestBrick() {
    int[] places = new Random(3).ints(0, 9 * 7 * 5).distinct().limit(4).toArray();
    int[] cells = new Bricks(9, 7, 5, places).grid(new byte[4 * VOLUME], new float[4]).cells();

    for (int cell = 0; cell < cells.length; cell++) {
      int nearest = Integer.MAX_VALUE;
      for (int place : places) {
        int across =
            Math.max(Math.abs(cell % 9 - place % 9), Math.abs(cell / 9 % 7 - place / 9 % 7));
        nearest = Math.min(nearest, Math.max(across, Math.abs(cell / 63 - place / 63)));
      }
      assertThat(Math.min(cells[cell], 0)).isEqualTo(-nearest);
    }
  }

  @Test
  void theCodecsLoseNothing() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    SurfaceCodec.write(quantized.surface(), new DataOutputStream(bytes));
    RadianceCodec.write(quantized, new DataOutputStream(bytes));
    ByteBuffer in = ByteBuffer.wrap(bytes.toByteArray());
    RadianceField read = RadianceCodec.readCodes(SurfaceCodec.readCodes(in), in);

    assertThat(in.remaining()).isZero();
    assertThat(read.surface().grid().distances().floats())
        .isEqualTo(quantized.surface().grid().distances().floats());
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      assertThat(read.features().tables()[level].floats())
          .isEqualTo(quantized.features().tables()[level].floats());
    }
  }

  @Test
  void aStreamOfAnotherLengthOrCutShortIsBadInput() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Deflated.write(new byte[1000], new DataOutputStream(bytes));
    byte[] stream = bytes.toByteArray();

    assertThat(Deflated.read(ByteBuffer.wrap(stream), 1000)).hasSize(1000);
    for (int length : new int[] {0, 999, 1001, Integer.MAX_VALUE}) {
      assertThatThrownBy(() -> Deflated.read(ByteBuffer.wrap(stream), length))
          .isInstanceOf(BadInputException.class);
    }
    assertThatThrownBy(
            () -> Deflated.read(ByteBuffer.wrap(Arrays.copyOf(stream, stream.length - 1)), 1000))
        .isInstanceOf(BadInputException.class);
  }

  private static RadianceField toy() {
    ToyField toy = ToyField.make();
    DistanceGrid grid = toy.grid();
    Bricks bricks = new Bricks(grid.bricksX(), grid.bricksY(), grid.bricksZ(), toy.places());
    return new RadianceField(new Surface(Vec3.ZERO, 0.02, bricks, grid), toy.features(), toy.mlp());
  }

  private static RayBatch render(RadianceField field) {
    Random random = new Random(2);
    RayBatch rays = new RayBatch(1000, 0.002);
    for (int i = 0; i < 1000; i++) {
      rays.add(random.nextDouble(-0.4, 0.4), random.nextDouble(-0.3, 0.3));
    }
    field.newRenderer().render(VIEW, rays);
    return rays;
  }
}
