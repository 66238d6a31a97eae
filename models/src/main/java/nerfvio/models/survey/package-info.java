/** Turns a survey into keyframes, each with an image pyramid and a depth map. */
@NullMarked
package nerfvio.models.survey;

import org.jspecify.annotations.NullMarked;
