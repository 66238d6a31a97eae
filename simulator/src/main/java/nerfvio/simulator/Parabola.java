package nerfvio.simulator;

/**
 * A quadratic that is evaluated by forward differences in fixed point: each step adds {@code slope}
 * to the value, and {@code slopeChange} to the slope.
 */
record Parabola(int start, int slope, int slopeChange) {
  static final int FRACTION_BITS = 10;

  /**
   * Fits the values at step 0, at {@code steps / 2} rounded down, and at {@code steps}, which is at
   * least 2.
   */
  static Parabola through(float first, float middle, float last, int steps) {
    int half = steps / 2;
    float earlySlope = (middle - first) / half;
    float curvature = ((last - first) / steps - earlySlope) / (steps - half);
    return new Parabola(
        fixed(first), fixed(earlySlope + curvature * (1 - half)), fixed(2 * curvature));
  }

  private static int fixed(float value) {
    return (int) (value * (1 << FRACTION_BITS));
  }
}
