/**
 * The checks of {@code nerfvio doctor}. Each examines one part of the box, keeps no state, and says
 * how to fix what it finds.
 */
@NullMarked
package nerfvio.device.doctor;

import org.jspecify.annotations.NullMarked;
