package nerfvio.models.field;

import static nerfvio.kernels.field.DistanceGrid.VOLUME;
import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.LEVELS;
import static nerfvio.kernels.field.HashGrid.WIDTH;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.kernels.field.FieldPipeline;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.RayPacket;
import nerfvio.kernels.field.Values;
import nerfvio.models.survey.Subsample;
import org.ejml.simple.SimpleMatrix;
import org.ejml.simple.SimpleSVD;

/**
 * Rounds a trained field to a byte for each number. A level's features f are first transformed, so
 * that a step changes the rendered grey equally in each direction and most of the signal lies in
 * the first. The other directions then round to zero almost everywhere, and so do blank surfaces.
 * The MLP's first layer takes over the inverse transform, so rendering does not change.
 *
 * <pre>
 * code = round(Uᵀ √G f / step)      G = E[g gᵀ]      g = ∂grey / ∂f
 * U: the principal axes of √G f over the table's entries
 * </pre>
 */
public final class FieldQuantizer {
  /** A code stands for this multiple of itself, which keeps features near 1 for a GPU's halves. */
  static final float[] FEATURE_CODEBOOK = featureCodebook();

  /** The step of the largest table, in grey from 0 to 1. It adds less than a camera's own noise. */
  private static final double GREY_STEP = 1.5 / 255;

  /** A brick whose distances all exceed this many voxels has no part in any surface. */
  private static final float EMPTY_VOXELS = 2;

  private static final int VIEWS = 100;
  private static final float SPACING_RAD = 0.002f;

  private FieldQuantizer() {}

  /** Takes some {@code tileFromCamera} that see the field. */
  public static RadianceField quantize(RadianceField field, List<Se3> viewpoints) {
    SimpleMatrix[] sensitivities = sensitivities(field, viewpoints);
    Values[] tables = field.features().tables();
    int largest = IntStream.range(0, LEVELS).map(i -> tables[i].length()).max().orElseThrow();
    Values[] coded = new Values[LEVELS];
    float[] mlp = field.mlp().clone();
    IntStream.range(0, LEVELS)
        .parallel()
        .forEach(
            level -> {
              float[] table = tables[level].floats();
              // An entry of a small table serves more pixels, so it earns more bits.
              double step = GREY_STEP * Math.sqrt(table.length / (double) largest);
              SimpleMatrix codeFromFeatures = transform(table, sensitivities[level], step);
              coded[level] = new Values.Codes(rounded(table, codeFromFeatures), FEATURE_CODEBOOK);
              absorb(codeFromFeatures.scale(FEATURE_CODEBOOK[1]).invert(), level, mlp);
            });
    return new RadianceField(
        quantize(field.surface()), new HashGrid(field.features().cellSizes(), coded), mlp);
  }

  private static Surface quantize(Surface surface) {
    Values distances = surface.grid().distances();
    int[] kept =
        IntStream.range(0, surface.bricks().count())
            .filter(
                brick ->
                    IntStream.range(brick * VOLUME, (brick + 1) * VOLUME)
                        .anyMatch(i -> distances.get(i) < EMPTY_VOXELS))
            .toArray();
    byte[] codes = new byte[kept.length * VOLUME];
    float[] footprints = new float[kept.length];
    for (int brick = 0; brick < kept.length; brick++) {
      footprints[brick] = surface.grid().finestFootprints()[kept[brick]];
      for (int i = 0; i < VOLUME; i++) {
        codes[brick * VOLUME + i] = DistanceCodes.of(distances.get(kept[brick] * VOLUME + i));
      }
    }
    Bricks bricks = surface.bricks().only(kept);
    return new Surface(surface.cornerM(), surface.voxelM(), bricks, bricks.grid(codes, footprints));
  }

  /** Each level's G, over the samples of random rays. */
  private static SimpleMatrix[] sensitivities(RadianceField field, List<Se3> viewpoints) {
    FieldPipeline pipeline = field.newPipeline();
    float[] gradients = new float[RayPacket.SAMPLES * WIDTH];
    double[][] sums = new double[LEVELS][FEATURES * FEATURES];
    Random random = new Random(1);
    int samples = 0;
    for (Se3 viewpoint : Subsample.middles(viewpoints, VIEWS)) {
      GridCamera camera = GridCamera.of(field.surface(), viewpoint);
      pipeline.packet.rays = 0;
      while (pipeline.packet.rays < RayPacket.RAYS) {
        camera.addRay(
            random.nextFloat() - 0.5f, random.nextFloat() - 0.5f, SPACING_RAD, pipeline.packet);
      }
      pipeline.render();
      int count = pipeline.packet.samples();
      pipeline.mlp.featureGradients(count, gradients);
      for (int at = 0; at < count * WIDTH; at += FEATURES) {
        addOuterProduct(gradients, at, sums[at % WIDTH / FEATURES]);
      }
      samples += count;
    }
    SimpleMatrix[] means = new SimpleMatrix[LEVELS];
    for (int level = 0; level < LEVELS; level++) {
      SimpleMatrix mean = square(sums[level]).divide(Math.max(1, samples));
      // The floor keeps the transform invertible. With no sample, every direction counts fully.
      double floor = mean.trace() > 0 ? 1e-4 * mean.trace() : 1;
      means[level] = mean.plus(floor, SimpleMatrix.identity(FEATURES));
    }
    return means;
  }

  /** The matrix from features to unrounded codes. A step grows where a byte would overflow. */
  private static SimpleMatrix transform(float[] table, SimpleMatrix sensitivity, double step) {
    double[] scatter = new double[FEATURES * FEATURES];
    for (int at = 0; at < table.length; at += FEATURES) {
      addOuterProduct(table, at, scatter);
    }
    SimpleSVD<SimpleMatrix> axes = sensitivity.svd();
    SimpleMatrix root = axes.getW().elementPower(0.5).mult(axes.getU().transpose());
    SimpleMatrix rotated =
        root.mult(square(scatter)).mult(root.transpose()).svd().getU().transpose().mult(root);
    for (int row = 0; row < FEATURES; row++) {
      double[] weights = rotated.getRow(row).toArray2()[0];
      double largest = 0;
      for (int at = 0; at < table.length; at += FEATURES) {
        largest = Math.max(largest, Math.abs(dot(weights, table, at)));
      }
      rotated.setRow(row, rotated.getRow(row).divide(Math.max(step, largest / Byte.MAX_VALUE)));
    }
    return rotated;
  }

  private static byte[] rounded(float[] table, SimpleMatrix codeFromFeatures) {
    double[][] rows = codeFromFeatures.toArray2();
    byte[] codes = new byte[table.length];
    for (int i = 0; i < codes.length; i++) {
      codes[i] = (byte) Math.round(dot(rows[i % FEATURES], table, i - i % FEATURES));
    }
    return codes;
  }

  /** Replaces a level's rows W of the MLP's first layer by Aᵀ W, for old features = A · new. */
  private static void absorb(SimpleMatrix oldFromNew, int level, float[] mlp) {
    int first = level * FEATURES * WIDTH;
    SimpleMatrix rows = new SimpleMatrix(FEATURES, WIDTH);
    for (int i = 0; i < FEATURES * WIDTH; i++) {
      rows.set(i, mlp[first + i]);
    }
    SimpleMatrix absorbed = oldFromNew.transpose().mult(rows);
    for (int i = 0; i < FEATURES * WIDTH; i++) {
      mlp[first + i] = (float) absorbed.get(i);
    }
  }

  private static void addOuterProduct(float[] values, int at, double[] sum) {
    for (int i = 0; i < sum.length; i++) {
      sum[i] += values[at + i / FEATURES] * values[at + i % FEATURES];
    }
  }

  private static double dot(double[] weights, float[] table, int at) {
    double sum = 0;
    for (int i = 0; i < FEATURES; i++) {
      sum += weights[i] * table[at + i];
    }
    return sum;
  }

  private static SimpleMatrix square(double[] elements) {
    return new SimpleMatrix(FEATURES, FEATURES, true, elements);
  }

  private static float[] featureCodebook() {
    float[] values = new float[256];
    for (int i = 0; i < values.length; i++) {
      values[i] = (byte) i / 64f;
    }
    return values;
  }
}
