/** The report of {@code calibrate}: the values, their uncertainty and the missing motion. */
@NullMarked
package nerfvio.device.calibration;

import org.jspecify.annotations.NullMarked;
