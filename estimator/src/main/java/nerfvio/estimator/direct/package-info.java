/** Direct alignment of a frame to a render by normalised information distance (L-C*). */
@NullMarked
package nerfvio.estimator.direct;

import org.jspecify.annotations.NullMarked;
