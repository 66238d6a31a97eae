package nerfvio.models.relocalization;

import java.util.Arrays;

/** Keeps the few highest scores that it is offered, with their indices, the highest first. */
public final class BestScores {
  private final float[] scores;
  private final int[] indices;
  private int size;

  public BestScores(int capacity) {
    scores = new float[capacity];
    indices = new int[capacity];
    Arrays.fill(scores, Float.NEGATIVE_INFINITY);
  }

  /** Offers {@code count} values from {@code start} on, numbered from {@code firstIndex}. */
  public void offerAll(float[] values, int start, int count, int firstIndex) {
    float lowest = scores[scores.length - 1];
    for (int i = 0; i < count; i++) {
      if (values[start + i] > lowest) {
        insert(values[start + i], firstIndex + i);
        lowest = scores[scores.length - 1];
      }
    }
  }

  public int[] indices() {
    return Arrays.copyOf(indices, size);
  }

  public float score(int rank) {
    return scores[rank];
  }

  private void insert(float score, int index) {
    size = Math.min(size + 1, scores.length);
    int rank = size - 1;
    for (; rank > 0 && scores[rank - 1] < score; rank--) {
      scores[rank] = scores[rank - 1];
      indices[rank] = indices[rank - 1];
    }
    scores[rank] = score;
    indices[rank] = index;
  }
}
