/** A furnished room, a camera and an IMU that move through it, and the truth about all three. */
@NullMarked
package nerfvio.simulator;

import org.jspecify.annotations.NullMarked;
