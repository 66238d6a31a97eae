/** What all estimators have in common: their interface, and the fixes that tie them to a map. */
@NullMarked
package nerfvio.estimator.fusion;

import org.jspecify.annotations.NullMarked;
