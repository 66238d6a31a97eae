package nerfvio.device.report;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * The quality of a map at a view that it was not built from.
 *
 * @param relocalized whether a search with no hint found the view's surveyed pose
 * @param coverage the share of the view's pixels that the map covers
 * @param psnrDb the PSNR over the covered pixels, or NaN if there are none
 * @param sideBySide the photograph, then the render
 */
public record HeldOutView(
    String name,
    Se3 mapFromCamera,
    boolean relocalized,
    double coverage,
    double psnrDb,
    GreyImage sideBySide) {}
