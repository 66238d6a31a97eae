/** Announces the box's name, its page and its broker by multicast DNS. */
@NullMarked
package nerfvio.drivers.mdns;

import org.jspecify.annotations.NullMarked;
