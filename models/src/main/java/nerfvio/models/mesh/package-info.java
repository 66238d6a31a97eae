/** Maps from a scan: its triangles, their renderer, and the places to look at them from. */
@NullMarked
package nerfvio.models.mesh;

import org.jspecify.annotations.NullMarked;
