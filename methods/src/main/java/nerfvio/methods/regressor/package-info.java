/**
 * The matcher {@code regressor}, from NVINS: a network for each tile that gives a coarse pose and
 * its covariance without rendering.
 */
@NullMarked
package nerfvio.methods.regressor;

import org.jspecify.annotations.NullMarked;
