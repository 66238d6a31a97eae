/**
 * What all estimators share: their interface, their settings, and the measurement model of a map
 * fix.
 */
@NullMarked
package nerfvio.estimator.fusion;

import org.jspecify.annotations.NullMarked;
