/**
 * Estimators on the factor graph: the sliding-window smoother, with NVINS's fixed-lag scheme, and
 * L-C*'s loose fusion.
 */
@NullMarked
package nerfvio.methods.smoother;

import org.jspecify.annotations.NullMarked;
