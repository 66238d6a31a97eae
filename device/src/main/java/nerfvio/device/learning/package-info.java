/** Adaptive VIO's weights on this box: their file, and learning by replay or beside a live run. */
@NullMarked
package nerfvio.device.learning;

import org.jspecify.annotations.NullMarked;
