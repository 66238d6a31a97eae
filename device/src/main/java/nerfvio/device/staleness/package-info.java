/** Keeps track, across restarts, of where the site no longer looks like its map. */
@NullMarked
package nerfvio.device.staleness;

import org.jspecify.annotations.NullMarked;
