package nerfvio.estimator.adaptive;

import java.util.Random;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/** How a patch lies on its first view: seen(x) = first(x + shift + strain · x), from the middle. */
public record PatchWarp(Vec2 shiftPx, Mat2 strain) {
  private static final double MOST_STRAIN = 0.06;

  /** The share that lands on another place, so that confidence learns of mismatches. */
  private static final double ASTRAY = 0.06;

  /**
   * One to train on. Its shift has a sigma of 0.15 to 1.5 px, since smaller ones would teach that
   * any small shift is noise.
   */
  public static PatchWarp random(Random random) {
    double sigmaPx =
        random.nextDouble() < ASTRAY ? 5 : 0.15 * StrictMath.pow(10, random.nextDouble());
    return new PatchWarp(
        new Vec2(random.nextGaussian(), random.nextGaussian()).times(sigmaPx),
        new Mat2(
                random.nextGaussian(),
                random.nextGaussian(),
                random.nextGaussian(),
                random.nextGaussian())
            .times(MOST_STRAIN * random.nextDouble() * random.nextDouble()));
  }
}
