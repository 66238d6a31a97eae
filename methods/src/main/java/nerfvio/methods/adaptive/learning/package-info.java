/**
 * Adaptive VIO as a plug-in of the firmware: its weights on this box, and learning by replay or
 * beside a live run.
 */
@NullMarked
package nerfvio.methods.adaptive.learning;

import org.jspecify.annotations.NullMarked;
