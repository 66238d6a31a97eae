/**
 * Compares estimated poses with the truth: their errors, and the consistency of their covariances.
 */
@NullMarked
package nerfvio.simulator.metrics;

import org.jspecify.annotations.NullMarked;
