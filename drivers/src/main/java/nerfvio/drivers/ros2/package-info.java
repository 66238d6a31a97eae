/** The box as a ROS 2 node, through Cyclone DDS's C library and with no ROS installed. */
@NullMarked
package nerfvio.drivers.ros2;

import org.jspecify.annotations.NullMarked;
