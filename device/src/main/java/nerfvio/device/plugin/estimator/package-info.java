/** The interfaces by which another module offers an estimator, and the lookup of the chosen one. */
@NullMarked
package nerfvio.device.plugin.estimator;

import org.jspecify.annotations.NullMarked;
