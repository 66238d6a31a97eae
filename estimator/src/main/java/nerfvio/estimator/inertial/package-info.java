/**
 * The IMU's motion model: its state, its recent samples, and their preintegration. The filter and
 * the graph optimiser share this package.
 */
@NullMarked
package nerfvio.estimator.inertial;

import org.jspecify.annotations.NullMarked;
