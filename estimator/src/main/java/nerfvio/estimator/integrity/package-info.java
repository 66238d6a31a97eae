/**
 * Decides what may be believed. Monitors watch the sensors, and one state machine says how far the
 * pose in the map can be trusted.
 */
@NullMarked
package nerfvio.estimator.integrity;

import org.jspecify.annotations.NullMarked;
