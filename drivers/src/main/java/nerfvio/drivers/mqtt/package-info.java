/** MQTT: the box's link to a broker, its messages and commands, and its own broker's setup. */
@NullMarked
package nerfvio.drivers.mqtt;

import org.jspecify.annotations.NullMarked;
