/**
 * The matcher {@code nid}, from L-C*: direct alignment of a frame to a render by normalised
 * information distance.
 */
@NullMarked
package nerfvio.methods.nid;

import org.jspecify.annotations.NullMarked;
