/**
 * Keeps a map up to date: learns from trips at poses that the survey verifies, and accepts the
 * result only if the frame stays.
 */
@NullMarked
package nerfvio.device.update;

import org.jspecify.annotations.NullMarked;
