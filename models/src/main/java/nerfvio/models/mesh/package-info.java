/** Maps from a laser scan: its mesh, the mesh's renderer, and viewpoints to render from. */
@NullMarked
package nerfvio.models.mesh;

import org.jspecify.annotations.NullMarked;
