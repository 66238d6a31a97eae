/** Fits a radiance field to keyframes: fuses their depths, then trains by volume rendering. */
@NullMarked
package nerfvio.models.training;

import org.jspecify.annotations.NullMarked;
