/** Reads a scan from a PLY file. */
@NullMarked
package nerfvio.drivers.ply;

import org.jspecify.annotations.NullMarked;
