/**
 * Localizes in a map that updates have added learned tiles to, and tells what has changed since a
 * map was made.
 */
@NullMarked
package nerfvio.models.update;

import org.jspecify.annotations.NullMarked;
