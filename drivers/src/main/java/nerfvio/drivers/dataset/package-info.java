/** The interface of all recording formats (streams of stamped samples), and the folder formats. */
@NullMarked
package nerfvio.drivers.dataset;

import org.jspecify.annotations.NullMarked;
