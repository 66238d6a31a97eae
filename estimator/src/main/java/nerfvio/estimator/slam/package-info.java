/**
 * A survey's trajectory from its camera and IMU alone: keyframes from odometry, loop closure, and
 * bundle adjustment. docs/survey-path.md gives the method.
 */
@NullMarked
package nerfvio.estimator.slam;

import org.jspecify.annotations.NullMarked;
