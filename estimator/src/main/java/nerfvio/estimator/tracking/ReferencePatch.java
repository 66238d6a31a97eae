package nerfvio.estimator.tracking;

import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import org.ejml.data.DMatrixRMaj;

/**
 * A corner's appearance when it was detected, and the affine warp under which it was last seen.
 * Matching every frame against this patch, and not against the previous frame, keeps a track from
 * drifting. {@link AffineAligner} fills and aligns the patch; the buffers are reused for the next
 * corner.
 */
final class ReferencePatch {
  /**
   * The basis has so many rows of appearance: the patch, and its changes with blur along x, y and
   * the diagonal.
   */
  static final int APPEARANCES = 4;

  /**
   * The basis has so many rows of motion: shifts along x and y, and the four elements of the warp's
   * matrix.
   */
  static final int MOTIONS = 6;

  /** Orthonormal rows of appearance, then rows of motion that are orthogonal to those. */
  final float[][] basis;

  /** The dot products of the motion rows. */
  final DMatrixRMaj normalMatrix = new DMatrixRMaj(MOTIONS, MOTIONS);

  /** The norm of the patch about its mean, in grey levels. */
  double contrast;

  /** The patch's point u is seen at centre + shape · u. */
  Vec2 centre = new Vec2(0, 0);

  Mat2 shape = Mat2.IDENTITY;

  ReferencePatch(int length) {
    basis = new float[APPEARANCES + MOTIONS][length];
  }
}
