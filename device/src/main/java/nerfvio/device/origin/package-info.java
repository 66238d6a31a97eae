/**
 * Changes a map's frame, safely: with a backup, once for each command, and with what lies beside
 * the map.
 */
@NullMarked
package nerfvio.device.origin;

import org.jspecify.annotations.NullMarked;
