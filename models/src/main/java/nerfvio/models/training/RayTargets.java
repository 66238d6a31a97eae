package nerfvio.models.training;

import static nerfvio.kernels.field.RayPacket.RAYS;

/** What the survey measured along each ray of a packet. */
final class RayTargets {
  final int[] keyframe = new int[RAYS];

  /** The pixel's squared distance from the image's centre, as {@link Exposures} defines it. */
  final float[] rho = new float[RAYS];

  final float[] grey = new float[RAYS];

  /** The measured depth and its σ, in voxels. The depth is 0 where it is unknown. */
  final float[] depth = new float[RAYS];

  final float[] depthSigma = new float[RAYS];
}
