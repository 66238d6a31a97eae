/** What a fleet's monitoring asks of a box: Prometheus's metrics, and its health. */
@NullMarked
package nerfvio.device.monitoring;

import org.jspecify.annotations.NullMarked;
