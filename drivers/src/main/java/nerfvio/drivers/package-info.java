/**
 * The outside world. This package holds the interface that cameras, recordings and the simulator
 * share, and what a source reports through it.
 */
@NullMarked
package nerfvio.drivers;

import org.jspecify.annotations.NullMarked;
