package nerfvio.models.place;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.slam.CornerMatcher;
import nerfvio.estimator.tracking.TrackedCorner;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.kernels.dense.MatrixProduct;
import nerfvio.models.relocalization.BestScores;
import nerfvio.models.relocalization.Blob;
import nerfvio.models.relocalization.FloatImage;
import nerfvio.models.relocalization.PatchDescriber;

/**
 * Describes each corner upright and at one scale, since a carried box revisits a place at a similar
 * roll and distance. Matches are mutual nearest neighbours that pass Lowe's ratio test. One thread
 * uses an instance.
 */
public final class PatchCornerMatcher implements CornerMatcher {
  private static final int LENGTH = PatchDescriber.LENGTH;

  /** An image is shrunk to about this width, where a patch is 16 times {@link #SCALE_PX} wide. */
  private static final double WORKING_WIDTH_PX = 400;

  private static final float SCALE_PX = 1.4f;
  private static final double BLUR_PX = 1;

  /** Lowe's ratio, squared, since 1 − cosine is half the squared distance of unit descriptors. */
  private static final double MAX_RATIO_SQUARED = 0.85 * 0.85;

  private final PatchDescriber describer = new PatchDescriber();

  @Override
  public byte[] describe(GreyImage image, List<TrackedCorner> corners) {
    int factor = (int) Math.max(1, Math.round(image.width() / WORKING_WIDTH_PX));
    FloatImage blurredImage = FloatImage.of(image.downsampled(factor)).blurred(BLUR_PX);
    ByteBuffer descriptors = ByteBuffer.allocate(corners.size() * LENGTH);
    for (TrackedCorner corner : corners) {
      Vec2 at = corner.pixel().inImageScaledBy(1.0 / factor);
      Blob blob = new Blob(blurredImage, factor, (float) at.x(), (float) at.y(), SCALE_PX, 0);
      descriptors.put(describer.describe(blob, 0));
    }
    return descriptors.array();
  }

  @Override
  public int[] match(byte[] first, byte[] second) {
    int rows = first.length / LENGTH;
    int columns = second.length / LENGTH;
    int[] matches = new int[rows];
    Arrays.fill(matches, -1);
    if (rows == 0 || columns < 2) {
      return matches;
    }
    float[] transposed = new float[second.length];
    MatrixProduct.transpose(unitRows(second), columns, LENGTH, transposed);
    float[] cosines = new float[rows * columns];
    MatrixProduct.multiply(unitRows(first), transposed, cosines, rows, LENGTH, columns);
    for (int row = 0; row < rows; row++) {
      BestScores best = new BestScores(2);
      best.offerAll(cosines, row * columns, columns, 0);
      int column = best.indices()[0];
      if (1 - best.score(0) < MAX_RATIO_SQUARED * (1 - best.score(1))
          && IntStream.range(0, rows)
              .allMatch(other -> cosines[other * columns + column] <= best.score(0))) {
        matches[row] = column;
      }
    }
    return matches;
  }

  private static float[] unitRows(byte[] descriptors) {
    float[] rows = new float[descriptors.length];
    float[] row = new float[LENGTH];
    for (int start = 0; start < rows.length; start += LENGTH) {
      for (int i = 0; i < LENGTH; i++) {
        row[i] = descriptors[start + i] & 0xff;
      }
      Elementwise.normalize(row);
      System.arraycopy(row, 0, rows, start, LENGTH);
    }
    return rows;
  }
}
