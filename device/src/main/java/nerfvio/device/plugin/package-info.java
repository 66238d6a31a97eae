/**
 * How the modules above the firmware add to it: the lookup of their services, and the service that
 * adds commands.
 */
@NullMarked
package nerfvio.device.plugin;

import org.jspecify.annotations.NullMarked;
