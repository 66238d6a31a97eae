/**
 * The outputs that subscribe to a run's events: MQTT, the field log, the pose files and the report.
 */
@NullMarked
package nerfvio.device.output;

import org.jspecify.annotations.NullMarked;
