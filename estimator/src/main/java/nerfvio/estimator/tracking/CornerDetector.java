package nerfvio.estimator.tracking;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Finds FAST corners, ranks them by their Shi-Tomasi score and spreads them over the image. Each
 * 8×8 block offers its strongest pixel. One thread uses an instance.
 */
public final class CornerDetector {
  private static final int BLOCK_PX = 8;
  private static final int MARGIN_PX = CornerScore.REACH_PX;
  private static final int MIN_THRESHOLD = 4;
  private static final int MAX_THRESHOLD = 12;

  /** The first round keeps this share of the spacing that an even lattice would have. */
  private static final double EVEN_SPACING_SHARE = 0.7;

  private final int width;
  private final int height;
  private final FastScores fast;
  private final PointGrid occupied;
  private final byte[] columnMaxima;
  private final int[] blocksWithScore = new int[256];

  /** Each entry holds a pixel's index in its low half, and the pixel's score in its high half. */
  private final long[] candidates;

  private int candidateCount;

  /** Where corners are wanted. */
  @FunctionalInterface
  public interface Mask {
    boolean allows(int x, int y);
  }

  public CornerDetector(int width, int height) {
    this.width = width;
    this.height = height;
    fast = new FastScores(width, height);
    occupied = new PointGrid(width, height);
    columnMaxima = fast.newRow();
    candidates = new long[(width / BLOCK_PX + 1) * (height / BLOCK_PX + 1)];
  }

  /**
   * Returns at most {@code maxCorners} new corners, at whole pixels 4 px or more inside the image,
   * and at least {@code spacingPx} from each other and from those already {@code taken}.
   */
  public List<Vec2> detect(
      GreyImage image, int maxCorners, double spacingPx, List<Vec2> taken, Mask mask) {
    if (image.width() != width || image.height() != height) {
      throw new IllegalArgumentException("the image and the detector differ in size");
    }
    List<Vec2> corners = new ArrayList<>();
    if (maxCorners <= 0 || Math.min(width, height) <= 2 * MARGIN_PX) {
      return corners;
    }
    occupied.clear();
    taken.forEach(pixel -> occupied.add(pixel.x(), pixel.y()));
    fast.set(image);
    collectBlockMaxima();
    rank(image, spacingPx, mask);
    double evenPx = Math.sqrt(width * height / ((double) maxCorners + taken.size()));
    if (EVEN_SPACING_SHARE * evenPx > spacingPx) {
      pick(EVEN_SPACING_SHARE * evenPx, maxCorners, corners);
    }
    pick(Math.max(spacingPx, 1), maxCorners, corners);
    return corners;
  }

  private void collectBlockMaxima() {
    candidateCount = 0;
    Arrays.fill(blocksWithScore, 0);
    for (int top = MARGIN_PX; top < height - MARGIN_PX; top += BLOCK_PX) {
      collectFromBand(top, Math.min(BLOCK_PX, height - MARGIN_PX - top));
    }
  }

  private void collectFromBand(int top, int rows) {
    fast.columnMaxima(top, rows, columnMaxima);
    for (int left = MARGIN_PX; left < width - MARGIN_PX; left += BLOCK_PX) {
      int best = 0;
      for (int i = Math.min(BLOCK_PX, width - MARGIN_PX - left) - 1; i >= 0; i--) {
        best = Math.max(best, (columnMaxima[left + i] + 128) * BLOCK_PX + i);
      }
      int score = best / BLOCK_PX;
      blocksWithScore[score]++;
      if (score >= MIN_THRESHOLD) {
        int x = left + best % BLOCK_PX;
        int y = top;
        while (fast.get(x, y) != score) {
          y++;
        }
        candidates[candidateCount++] = (long) score << 32 | (y * width + x);
      }
    }
  }

  /**
   * The FAST threshold. It follows the lower quartile of the blocks' scores, which measures the
   * noise, or how faint the whole image is.
   */
  private int threshold() {
    int remaining = Arrays.stream(blocksWithScore).sum() / 4;
    int quiet = 0;
    while (remaining > blocksWithScore[quiet]) {
      remaining -= blocksWithScore[quiet++];
    }
    return Math.max(MIN_THRESHOLD, Math.min(MAX_THRESHOLD, 2 * quiet + 3));
  }

  /** Keeps the candidates that could be picked, in rising order of their corner score. */
  private void rank(GreyImage image, double spacingPx, Mask mask) {
    int threshold = threshold();
    int kept = 0;
    for (int i = 0; i < candidateCount; i++) {
      int index = (int) candidates[i];
      int x = index % width;
      int y = index / width;
      if (candidates[i] >> 32 >= threshold
          && isPeak(x, y)
          && !occupied.hasPointWithin(x, y, spacingPx)
          && mask.allows(x, y)) {
        candidates[kept++] = (long) CornerScore.at(image, x, y) << 32 | index;
      }
    }
    candidateCount = kept;
    Arrays.sort(candidates, 0, kept);
  }

  /**
   * Whether a pixel is a local maximum. A block's best pixel may be only the flank of a corner in
   * the next block.
   */
  private boolean isPeak(int x, int y) {
    int across = Math.max(fast.get(x - 1, y), fast.get(x + 1, y));
    int along = Math.max(fast.get(x, y - 1), fast.get(x, y + 1));
    return fast.get(x, y) >= Math.max(across, along);
  }

  private void pick(double spacingPx, int maxCorners, List<Vec2> corners) {
    for (int i = candidateCount - 1; i >= 0 && corners.size() < maxCorners; i--) {
      int x = (int) candidates[i] % width;
      int y = (int) candidates[i] / width;
      if (!occupied.hasPointWithin(x, y, spacingPx)) {
        occupied.add(x, y);
        corners.add(new Vec2(x, y));
      }
    }
  }
}
