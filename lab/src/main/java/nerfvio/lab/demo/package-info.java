/** Mapping and localization on simulated data: as an evaluated replay, and live with the page. */
@NullMarked
package nerfvio.lab.demo;

import org.jspecify.annotations.NullMarked;
