/**
 * Trains the adaptive estimator's shipped weights on simulated renders, whose true flow is known.
 */
@NullMarked
package nerfvio.lab.pretraining;

import org.jspecify.annotations.NullMarked;
