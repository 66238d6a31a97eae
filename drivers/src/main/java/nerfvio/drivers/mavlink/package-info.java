/** Sends odometry to PX4 or ArduPilot by MAVLink, over UDP or a serial line. */
@NullMarked
package nerfvio.drivers.mavlink;

import org.jspecify.annotations.NullMarked;
