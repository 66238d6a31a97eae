package nerfvio.device.report;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The quality of a map at a view that it was not built from.
 *
 * @param coverage the share of the view's pixels that the map covers
 * @param psnrDb the PSNR over the covered pixels, or NaN if there are none
 * @param sideBySide the photograph, then the render
 */
public record HeldOutView(
    String name,
    Se3 mapFromCamera,
    Outcome outcome,
    double coverage,
    double psnrDb,
    GreyImage sideBySide) {
  /** Whether a search found the view's surveyed pose, from the worst outcome to the best. */
  public enum Outcome {
    NOT_FOUND,
    /**
     * Only a search with that pose as its hint found it, as happens where two places look alike.
     */
    NEEDS_HINT,
    FOUND
  }
}
