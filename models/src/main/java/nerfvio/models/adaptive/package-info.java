/**
 * Adaptive VIO's two networks: their inference, their pre-training, their continual learning and
 * their file.
 */
@NullMarked
package nerfvio.models.adaptive;

import org.jspecify.annotations.NullMarked;
