package nerfvio.models.map;

import nerfvio.estimator.localization.CellSimilarity;
import nerfvio.kernels.image.GridSsim;

/** Two choices of the exponents in SSIM = l^α · c^β · s^γ (NeRF-VIO, equation 19). */
public final class Similarities {
  public static final double MASKING_CONTRAST = 0.5;
  public static final double MASKING_STRUCTURE = 0.1;

  private Similarities() {}

  /** The paper's exponents (1, 0.5, 0.1), which mask what has changed in a room. */
  public static CellSimilarity forMasking() {
    return new GridSsim(MASKING_CONTRAST, MASKING_STRUCTURE)::compare;
  }

  /** The usual SSIM, with all exponents 1, which grades a render. */
  public static CellSimilarity standard() {
    return new GridSsim(1, 1)::compare;
  }
}
