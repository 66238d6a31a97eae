/** The benchmark of a box that is switched off and on again during a recorded trip. */
@NullMarked
package nerfvio.lab.resume;

import org.jspecify.annotations.NullMarked;
