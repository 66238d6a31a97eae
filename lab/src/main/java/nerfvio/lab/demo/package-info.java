/** The whole job on simulated data: as a replay that is graded, and live with the page. */
@NullMarked
package nerfvio.lab.demo;

import org.jspecify.annotations.NullMarked;
