package nerfvio.methods.adaptive;

import java.util.Random;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/**
 * A patch's warp against its reference: seen(x) = first(x + shift + strain · x), with x from the
 * patch's centre.
 */
public record PatchWarp(Vec2 shiftPx, Mat2 strain) {
  private static final double MAX_STRAIN = 0.06;

  /**
   * This share of random warps lands on another place, so that the network learns a large sigma for
   * mismatches.
   */
  private static final double MISMATCH_SHARE = 0.06;

  /**
   * Draws a warp to train on. Its shift has a sigma of 0.15 to 1.5 px, since from smaller shifts
   * the network would learn that any small shift is noise.
   */
  public static PatchWarp random(Random random) {
    double sigmaPx =
        random.nextDouble() < MISMATCH_SHARE ? 5 : 0.15 * StrictMath.pow(10, random.nextDouble());
    return new PatchWarp(
        new Vec2(random.nextGaussian(), random.nextGaussian()).times(sigmaPx),
        new Mat2(
                random.nextGaussian(),
                random.nextGaussian(),
                random.nextGaussian(),
                random.nextGaussian())
            .times(MAX_STRAIN * random.nextDouble() * random.nextDouble()));
  }
}
