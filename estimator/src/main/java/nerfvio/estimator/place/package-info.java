/**
 * Finds where a stretch of depth scans fits a site's coarse occupancy. Shape does not change with
 * the light or the side that it is seen from, but it only proposes places: a render verifies them.
 */
@NullMarked
package nerfvio.estimator.place;

import org.jspecify.annotations.NullMarked;
