/** Who may use the box's servers, the page and the broker, and how those prove who they are. */
@NullMarked
package nerfvio.drivers.access;

import org.jspecify.annotations.NullMarked;
