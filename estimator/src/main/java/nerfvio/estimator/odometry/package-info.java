/**
 * Keeps an estimator running: initializes it, replaces it after a fault, and gives its poses in a
 * frame that never jumps.
 */
@NullMarked
package nerfvio.estimator.odometry;

import org.jspecify.annotations.NullMarked;
