/** AprilTags of the family 36h11: their patterns, their detection in images, and their geometry. */
@NullMarked
package nerfvio.estimator.tag;

import org.jspecify.annotations.NullMarked;
