package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Describes a blob as SIFT does, by 4×4 histograms of gradient directions, with the square root of
 * RootSIFT. It reads a small resampled patch, so a large blob costs no more than a small one. One
 * thread uses an instance.
 */
public final class PatchDescriber {
  private static final int CELLS = 4;
  private static final int DIRECTIONS = 8;
  public static final int LENGTH = CELLS * CELLS * DIRECTIONS;

  private static final int SIDE = 16;
  private static final int STRIDE = SIDE + 2;
  private static final float STEP_SIGMAS = 1.0f;
  private static final int ORIENTATIONS = 24;
  private static final float ORIENTATION_STEP_SIGMAS = 0.7f;
  private static final float RIVAL_PEAK_SHARE = 0.8f;
  private static final float[] NARROW_WINDOW = window(SIDE / 4.0);
  private static final float[] WIDE_WINDOW = window(SIDE / 2.0);

  private final float[] patch = new float[STRIDE * STRIDE];
  private final float[] magnitudes = new float[SIDE * SIDE];

  /** Gradient directions in whole turns, from 0 to 1. */
  private final float[] turns = new float[SIDE * SIDE];

  /** A border of cells takes what interpolation spills over the edge. */
  private final float[] cells = new float[(CELLS + 2) * (CELLS + 2) * DIRECTIONS];

  /** The directions, in radians from the image's x axis, in which most gradients point. */
  List<Double> orientations(Blob blob) {
    sampleGradients(blob, 0, ORIENTATION_STEP_SIGMAS, NARROW_WINDOW);
    float[] votes = new float[ORIENTATIONS];
    for (int i = 0; i < turns.length; i++) {
      float position = turns[i] * ORIENTATIONS;
      int bin = (int) position;
      votes[bin % ORIENTATIONS] += magnitudes[i] * (1 - (position - bin));
      votes[(bin + 1) % ORIENTATIONS] += magnitudes[i] * (position - bin);
    }
    return peaks(smoothed(smoothed(votes)));
  }

  /** A vector of about 255 in length, in unsigned bytes. Gain and offset do not change it. */
  public byte[] describe(Blob blob, double orientationRad) {
    sampleGradients(blob, orientationRad, STEP_SIGMAS, WIDE_WINDOW);
    Arrays.fill(cells, 0);
    for (int v = 0; v < SIDE; v++) {
      for (int u = 0; u < SIDE; u++) {
        spread(u, v);
      }
    }
    float sum = Float.MIN_NORMAL;
    for (int i = 0; i < LENGTH; i++) {
      sum += innerCell(i);
    }
    byte[] descriptor = new byte[LENGTH];
    for (int i = 0; i < LENGTH; i++) {
      descriptor[i] = (byte) (int) (255 * Math.sqrt(innerCell(i) / sum) + 0.5);
    }
    return descriptor;
  }

  private float innerCell(int index) {
    int row = index / (CELLS * DIRECTIONS);
    return cells[index + (CELLS + 3 + 2 * row) * DIRECTIONS];
  }

  /** Shares one gradient among its four nearest cells and two nearest directions. */
  private void spread(int u, int v) {
    float x = (u + 0.5f) * CELLS / SIDE + 0.5f;
    float y = (v + 0.5f) * CELLS / SIDE + 0.5f;
    float direction = turns[v * SIDE + u] * DIRECTIONS;
    int row = (int) y;
    int cell = (row * (CELLS + 2) + (int) x) * DIRECTIONS;
    float right = x - (int) x;
    float lower = magnitudes[v * SIDE + u] * (y - (int) y);
    float upper = magnitudes[v * SIDE + u] - lower;
    vote(cell, direction, upper * (1 - right));
    vote(cell + DIRECTIONS, direction, upper * right);
    vote(cell + (CELLS + 2) * DIRECTIONS, direction, lower * (1 - right));
    vote(cell + (CELLS + 3) * DIRECTIONS, direction, lower * right);
  }

  private void vote(int cell, float direction, float weight) {
    int bin = (int) direction;
    float next = weight * (direction - bin);
    cells[cell + (bin & (DIRECTIONS - 1))] += weight - next;
    cells[cell + ((bin + 1) & (DIRECTIONS - 1))] += next;
  }

  private void sampleGradients(Blob blob, double orientationRad, float stepSigmas, float[] window) {
    float cos = (float) Math.cos(orientationRad) * blob.sigma() * stepSigmas;
    float sin = (float) Math.sin(orientationRad) * blob.sigma() * stepSigmas;
    for (int row = 0; row < STRIDE; row++) {
      float v = row - (STRIDE - 1) / 2f;
      for (int column = 0; column < STRIDE; column++) {
        float u = column - (STRIDE - 1) / 2f;
        patch[row * STRIDE + column] =
            blob.plane().at(blob.x() + cos * u - sin * v, blob.y() + sin * u + cos * v);
      }
    }
    for (int i = 0; i < turns.length; i++) {
      int centre = (i / SIDE + 1) * STRIDE + i % SIDE + 1;
      float dx = patch[centre + 1] - patch[centre - 1];
      float dy = patch[centre + STRIDE] - patch[centre - STRIDE];
      magnitudes[i] = window[i] * (float) Math.sqrt(dx * dx + dy * dy);
      turns[i] = turn(dx, dy);
    }
  }

  /** The direction of (x, y) from 0 to 1 turn, to 0.4°, with no branch to mispredict. */
  private static float turn(float x, float y) {
    float r = (Math.abs(y) - Math.abs(x)) / (Math.abs(y) + Math.abs(x) + Float.MIN_NORMAL);
    float fromAxis = 0.125f + r * (0.1552f - 0.0302f * r * r);
    float halfTurn = 0.25f + Math.copySign(0.25f - fromAxis, x);
    return 0.5f - Math.copySign(halfTurn, y);
  }

  private static float[] smoothed(float[] ring) {
    float[] out = new float[ring.length];
    for (int i = 0; i < ring.length; i++) {
      out[i] =
          ring[(i + ring.length - 1) % ring.length] + 2 * ring[i] + ring[(i + 1) % ring.length];
    }
    return out;
  }

  private static List<Double> peaks(float[] ring) {
    float highest = 0;
    for (float votes : ring) {
      highest = Math.max(highest, votes);
    }
    List<Double> peaks = new ArrayList<>();
    for (int i = 0; i < ring.length; i++) {
      float before = ring[(i + ring.length - 1) % ring.length];
      float after = ring[(i + 1) % ring.length];
      if (ring[i] > before && ring[i] >= after && ring[i] >= RIVAL_PEAK_SHARE * highest) {
        peaks.add(2 * Math.PI * (i + BlobDetector.vertex(before, ring[i], after)) / ring.length);
      }
    }
    return peaks;
  }

  private static float[] window(double sigma) {
    float[] weights = new float[SIDE * SIDE];
    for (int i = 0; i < weights.length; i++) {
      int row = i / SIDE;
      double radius = Math.hypot(i % SIDE - (SIDE - 1) / 2.0, row - (SIDE - 1) / 2.0);
      weights[i] = (float) Math.exp(-radius * radius / (2 * sigma * sigma));
    }
    return weights;
  }
}
