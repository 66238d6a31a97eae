/** Each tile's coarse occupancy, from which a run finds its place by depth: its build and codec. */
@NullMarked
package nerfvio.models.plan;

import org.jspecify.annotations.NullMarked;
