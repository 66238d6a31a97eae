/** How well each place of a map is known: its measurement, its section, and its part in a fix. */
@NullMarked
package nerfvio.models.uncertainty;

import org.jspecify.annotations.NullMarked;
