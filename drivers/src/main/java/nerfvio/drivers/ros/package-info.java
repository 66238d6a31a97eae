/**
 * ROS's standard messages, and a bag as a recording: the choice of topics, and their calibration.
 */
@NullMarked
package nerfvio.drivers.ros;

import org.jspecify.annotations.NullMarked;
