/** This computer's network interfaces, which come and go while the box runs. */
@NullMarked
package nerfvio.drivers.network;

import org.jspecify.annotations.NullMarked;
