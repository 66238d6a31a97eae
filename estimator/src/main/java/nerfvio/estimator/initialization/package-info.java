/** Finds the first state of an estimator from a short window of frames and IMU samples. */
@NullMarked
package nerfvio.estimator.initialization;

import org.jspecify.annotations.NullMarked;
