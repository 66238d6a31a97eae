/** Grades estimated poses against the truth: their errors, and how honest their covariance is. */
@NullMarked
package nerfvio.simulator.metrics;

import org.jspecify.annotations.NullMarked;
