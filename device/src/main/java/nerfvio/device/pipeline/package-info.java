/**
 * The threads of a run: one reads the sensors, one estimates at camera rate, one renders the map.
 * Their results leave as one stream of events.
 */
@NullMarked
package nerfvio.device.pipeline;

import org.jspecify.annotations.NullMarked;
