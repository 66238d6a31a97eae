/** Matches corner descriptors between images, for a survey's loop closures. */
@NullMarked
package nerfvio.models.place;

import org.jspecify.annotations.NullMarked;
