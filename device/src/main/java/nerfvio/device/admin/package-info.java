/**
 * Looking after a box with no shell on it: settings that are changed from afar and rolled back if
 * they fail, restarts, and passwords.
 */
@NullMarked
package nerfvio.device.admin;

import org.jspecify.annotations.NullMarked;
