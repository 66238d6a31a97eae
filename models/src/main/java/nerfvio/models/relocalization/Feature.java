package nerfvio.models.relocalization;

import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;

/**
 * A described patch of an image, free of the camera's intrinsics.
 *
 * @param cameraFromPatch the patch's frame: z along its ray, x along its main gradient
 * @param sizeRad the angle that its scale spans
 */
record Feature(Vec2 normalized, So3 cameraFromPatch, double sizeRad, byte[] descriptor) {}
