/** Fits a map to control points: places whose coordinates in the building are known. */
@NullMarked
package nerfvio.estimator.control;

import org.jspecify.annotations.NullMarked;
