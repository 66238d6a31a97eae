/** Builds a map from a survey, and compares its renders with photographs. */
@NullMarked
package nerfvio.device.mapping;

import org.jspecify.annotations.NullMarked;
