/**
 * Adaptive VIO on the smoother: the learned tracker, the learned bias prior, and the training
 * samples that both give.
 */
@NullMarked
package nerfvio.methods.adaptive;

import org.jspecify.annotations.NullMarked;
