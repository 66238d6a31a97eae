/** The fault campaign: it puts seeded faults to the box, and grades what the box then claims. */
@NullMarked
package nerfvio.lab.integrity;

import org.jspecify.annotations.NullMarked;
