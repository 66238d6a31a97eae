/**
 * The companion papers' estimators and matchers. They plug into the firmware as services, and the
 * firmware never names them.
 */
@NullMarked
package nerfvio.methods;

import org.jspecify.annotations.NullMarked;
