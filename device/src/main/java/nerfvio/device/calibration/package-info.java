/** What {@code calibrate} makes of a walk: the values, their uncertainty and the missing motion. */
@NullMarked
package nerfvio.device.calibration;

import org.jspecify.annotations.NullMarked;
