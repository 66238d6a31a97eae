/** Finds and keeps what went wrong in a run, and packs what support needs to look into it. */
@NullMarked
package nerfvio.device.incident;

import org.jspecify.annotations.NullMarked;
