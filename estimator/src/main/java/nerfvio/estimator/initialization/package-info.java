/**
 * Static, dynamic and wheel-aided initialization: an estimator's first state, from a short window
 * of frames and IMU samples.
 */
@NullMarked
package nerfvio.estimator.initialization;

import org.jspecify.annotations.NullMarked;
