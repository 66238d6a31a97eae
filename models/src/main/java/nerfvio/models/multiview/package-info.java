/**
 * Multi-view stereo for depths that no sensor measured, and bundle adjustment of keyframe poses.
 */
@NullMarked
package nerfvio.models.multiview;

import org.jspecify.annotations.NullMarked;
