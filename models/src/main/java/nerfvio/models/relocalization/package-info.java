/**
 * Guesses of where an image was taken, with no hint: retrieval of landmarks by their descriptors,
 * and a network that maps a thumbnail to a pose.
 */
@NullMarked
package nerfvio.models.relocalization;

import org.jspecify.annotations.NullMarked;
