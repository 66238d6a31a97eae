/** Sheets of tags, to be printed to scale. */
@NullMarked
package nerfvio.device.print;

import org.jspecify.annotations.NullMarked;
