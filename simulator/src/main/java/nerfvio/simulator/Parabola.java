package nerfvio.simulator;

/**
 * A quadratic by forward differences, in fixed point: each step adds the slope, which then bends.
 */
record Parabola(int start, int slope, int bend) {
  static final int FRACTION_BITS = 10;

  /**
   * Through values at step 0, at {@code steps / 2} rounded down, and at {@code steps}, from 2 up.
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
