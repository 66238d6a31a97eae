package nerfvio.methods.nid;

import java.util.Arrays;

/**
 * The joint histogram of the render's and the frame's grey values. A cubic B-spline spreads each of
 * the frame's values over four bins, so that the distance is differentiable (L-C*, equations 3 to
 * 6):
 *
 * <pre>NID = (H − I) / H = 2 − (H_render + H_frame) / H        H: the joint entropy</pre>
 */
final class JointHistogram {
  private final int bins;
  private final int columns;
  private final double[] shares;

  /** ∂NID / ∂count of each bin. */
  private final double[] slopes;

  private int count;

  JointHistogram(int bins) {
    this.bins = bins;
    columns = bins + 3;
    shares = new double[bins * columns];
    slopes = new double[shares.length];
  }

  void clear() {
    Arrays.fill(shares, 0);
    count = 0;
  }

  /** Both greys are from 0 to below 1. */
  void add(double render, double frame) {
    int at = firstBin(render, frame);
    double t = frame * bins - (int) (frame * bins);
    double s = 1 - t;
    shares[at] += s * s * s / 6;
    shares[at + 1] += (4 - 3 * t * t * (1 + s)) / 6;
    shares[at + 2] += (4 - 3 * s * s * (1 + t)) / 6;
    shares[at + 3] += t * t * t / 6;
    count++;
  }

  /**
   * Returns the NID, and prepares its derivatives (L-C*, equation 7). Call it once, after the last
   * {@link #add}.
   */
  double distance() {
    double[] ofRender = new double[bins];
    double[] ofFrame = new double[columns];
    for (int i = 0; i < shares.length; i++) {
      shares[i] /= count;
      ofRender[i / columns] += shares[i];
      ofFrame[i % columns] += shares[i];
    }
    double joint = entropy(shares);
    double apart = entropy(ofRender) + entropy(ofFrame);
    for (int i = 0; i < shares.length; i++) {
      slopes[i] =
          shares[i] > 0
              ? (Math.log(ofFrame[i % columns]) - apart / joint * Math.log(shares[i]))
                  / (joint * count)
              : 0;
    }
    return 2 - apart / joint;
  }

  /** ∂NID / ∂frame for one of the pairs that were added, after {@link #distance}. */
  double slope(double render, double frame) {
    int at = firstBin(render, frame);
    double t = frame * bins - (int) (frame * bins);
    double s = 1 - t;
    return bins
        * (-s * s / 2 * slopes[at]
            + t * (1.5 * t - 2) * slopes[at + 1]
            - s * (1.5 * s - 2) * slopes[at + 2]
            + t * t / 2 * slopes[at + 3]);
  }

  private int firstBin(double render, double frame) {
    int row = (int) (render * bins);
    return row * columns + (int) (frame * bins);
  }

  private static double entropy(double[] shares) {
    double sum = 0;
    for (double share : shares) {
      sum -= share > 0 ? share * Math.log(share) : 0;
    }
    return sum;
  }
}
