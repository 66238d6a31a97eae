/** The radiance field: its data structures, its CPU renderer and its serialisation. */
@NullMarked
package nerfvio.models.field;

import org.jspecify.annotations.NullMarked;
