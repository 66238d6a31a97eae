/**
 * Adaptive VIO's two networks: their inference, pre-training, continual learning and file format.
 */
@NullMarked
package nerfvio.methods.adaptive.network;

import org.jspecify.annotations.NullMarked;
