package nerfvio.estimator.adaptive;

import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;

/**
 * How a patch lies on its first view: seen(x) = first(x + shift + strain · x), with x from the
 * middle.
 *
 * @param sigmaPx the shift's expected error along each axis
 */
public record Correction(Vec2 shiftPx, Mat2 strain, double sigmaPx) {}
