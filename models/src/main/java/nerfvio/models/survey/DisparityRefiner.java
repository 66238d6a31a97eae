package nerfvio.models.survey;

import boofcv.struct.image.GrayF32;

/**
 * Refines a disparity by Lucas-Kanade along one row of a rectified pair, invariant to gain and
 * offset. This removes the matcher's bias towards whole pixels, and gives the disparity's standard
 * deviation from the texture.
 */
final class DisparityRefiner {
  /** The window reaches this far beyond a block of 2×2 pixels. */
  private static final int MARGIN = 3;

  private static final int SIDE = 2 * MARGIN + 2;
  private static final int AREA = SIDE * SIDE;
  private static final float GUESS_SIGMA_PX = 1;

  /** The error that calibration and surface slant leave, however good the texture. */
  private static final float MIN_SIGMA_PX = 0.15f;

  private final GrayF32 left;
  private final GrayF32 right;
  private float disparityPx;
  private float sigmaPx;

  DisparityRefiner(GrayF32 left, GrayF32 right) {
    this.left = left;
    this.right = right;
  }

  /** Refines the block whose first pixel is (u, v). False if either image lacks its window. */
  boolean refine(int u, int v, float guessPx) {
    disparityPx = guessPx;
    for (int iteration = 0; iteration < 2; iteration++) {
      if (!step(u - MARGIN, v - MARGIN, guessPx)) {
        return false;
      }
    }
    return disparityPx > 0 && Math.abs(disparityPx - guessPx) < 2 * GUESS_SIGMA_PX;
  }

  float disparityPx() {
    return disparityPx;
  }

  float sigmaPx() {
    return sigmaPx;
  }

  /**
   * Takes one Gauss-Newton step on the disparity d, with a prior of σ₀ about the guess d₀. The
   * right window r is regressed on the left window l and its gradient g, as r = a l + b g + c. With
   * l and the constant projected out of g and r, and with the residual variance s²:
   *
   * <pre>
   * H = 1 / σ₀² + a² Σ g² / s²      Δd = (a Σ g r / s² + (d₀ − d) / σ₀²) / H
   * </pre>
   */
  private boolean step(int u, int v, float guessPx) {
    float shifted = u - disparityPx;
    int width = left.width;
    if (!(shifted >= 0 && u >= 1 && v >= 0)
        || Math.max(u, shifted) + SIDE >= width
        || v + SIDE > left.height) {
      return false;
    }
    float fraction = shifted - (int) shifted;
    float base = left.data[v * width + u];
    float sumL = 0;
    float sumG = 0;
    float sumR = 0;
    float ll = 0;
    float lg = 0;
    float gg = 0;
    float lr = 0;
    float gr = 0;
    float rr = 0;
    for (int row = v; row < v + SIDE; row++) {
      int inLeft = row * width + u;
      int inRight = row * width + (int) shifted;
      for (int i = 0; i < SIDE; i++) {
        float l = left.data[inLeft + i] - base;
        float g = 0.5f * (left.data[inLeft + i + 1] - left.data[inLeft + i - 1]);
        float near = right.data[inRight + i];
        float r = near + fraction * (right.data[inRight + i + 1] - near) - base;
        sumL += l;
        sumG += g;
        sumR += r;
        ll += l * l;
        lg += l * g;
        gg += g * g;
        lr += l * r;
        gr += g * r;
        rr += r * r;
      }
    }
    ll += 1 - sumL * sumL / AREA;
    lg -= sumL * sumG / AREA;
    lr -= sumL * sumR / AREA;
    float gain = lr / ll;
    // Project l and the constant out of g and r.
    gg -= sumG * sumG / AREA + lg * lg / ll;
    gr -= sumG * sumR / AREA + lg * gain;
    rr -= sumR * sumR / AREA + lr * gain;
    // Resampled noise is correlated, so the window counts as far fewer pixels than it has.
    float variance = 1 + 8 * Math.max(0, rr) / AREA;
    float prior = 1 / (GUESS_SIGMA_PX * GUESS_SIGMA_PX);
    float information = prior + gain * gain * Math.max(0, gg) / variance;
    disparityPx += (gain * gr / variance + prior * (guessPx - disparityPx)) / information;
    sigmaPx = (float) Math.sqrt(1 / information + MIN_SIGMA_PX * MIN_SIGMA_PX);
    return Float.isFinite(disparityPx);
  }
}
