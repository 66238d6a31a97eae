package nerfvio.models.training;

import java.util.List;
import java.util.SplittableRandom;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.field.GridCamera;
import nerfvio.models.field.Surface;
import nerfvio.models.survey.RangeImage;
import nerfvio.models.survey.TrainingKeyframe;

/** Draws training rays in 4×4 patches, whose rays share cache lines. Threads may share it. */
final class RaySampler {
  private static final int PATCH_SIDE = 4;

  /** How often to draw each pixel of a keyframe's full image, from 0 to 1. */
  @FunctionalInterface
  interface Weights {
    float at(int keyframe, int column, int row);
  }

  private final List<TrainingKeyframe> keyframes;
  private final List<GridCamera> cameras;
  private final float voxelM;
  private final Weights weights;

  RaySampler(List<TrainingKeyframe> keyframes, Weights weights, Surface surface) {
    this.keyframes = keyframes;
    this.cameras = keyframes.stream().map(k -> GridCamera.of(surface, k.mapFromCamera())).toList();
    this.voxelM = (float) surface.voxelM();
    this.weights = weights;
  }

  /**
   * Fills the packet. Each patch moves up one more pyramid level with probability {@code
   * coarseness}.
   */
  void fill(SplittableRandom random, double coarseness, RayPacket packet, RayTargets targets) {
    packet.rays = 0;
    while (packet.rays + PATCH_SIDE * PATCH_SIDE <= RayPacket.RAYS) {
      int keyframe = random.nextInt(keyframes.size());
      int level = 0;
      while (level < TrainingKeyframe.PYRAMID_LEVELS - 1 && random.nextDouble() < coarseness) {
        level++;
      }
      GreyImage image = keyframes.get(keyframe).pyramid().get(level);
      int left = random.nextInt(image.width() - PATCH_SIDE + 1);
      int top = random.nextInt(image.height() - PATCH_SIDE + 1);
      float weight =
          weights.at(keyframe, (left + PATCH_SIDE / 2) << level, (top + PATCH_SIDE / 2) << level);
      // A coarser patch spans more cells, and is all the more likely to hold texture.
      float chance = weight * (1 << level);
      if (chance < 1 && random.nextFloat() > chance) {
        continue;
      }
      for (int i = 0; i < PATCH_SIDE * PATCH_SIDE; i++) {
        add(keyframe, level, left + i % PATCH_SIDE, top + i / PATCH_SIDE, packet, targets);
      }
    }
  }

  private void add(
      int index, int level, int column, int row, RayPacket packet, RayTargets targets) {
    TrainingKeyframe keyframe = keyframes.get(index);
    Camera camera = keyframe.camera();
    float u = (column + 0.5f) * (1 << level) - 0.5f;
    float v = (row + 0.5f) * (1 << level) - 0.5f;
    float x = keyframe.rays().get(u, v, 0);
    float y = keyframe.rays().get(u, v, 1);
    int ray = packet.rays;
    cameras.get(index).addRay(x, y, (1 << level) / (float) camera.fx(), packet);
    targets.keyframe[ray] = index;
    targets.grey[ray] = keyframe.pyramid().get(level).get(column, row) / 255f;
    targets.rho[ray] =
        4 * squared(u - camera.cx(), v - camera.cy()) / squared(camera.width(), camera.height());
    measureDepth(keyframe.range(), x, y, ray, targets);
  }

  private void measureDepth(RangeImage range, float x, float y, int ray, RayTargets targets) {
    float u = (float) (x * range.camera().fx() + range.camera().cx());
    float v = (float) (y * range.camera().fy() + range.camera().cy());
    float inverseDepth = range.inverseDepthAt(u, v);
    targets.depth[ray] = 0;
    if (inverseDepth > 0) {
      float depth = 1 / (inverseDepth * voxelM);
      targets.depth[ray] = depth;
      targets.depthSigma[ray] = range.sigmaAt(u, v) * depth * depth * voxelM;
    }
  }

  private static float squared(double x, double y) {
    return (float) (x * x + y * y);
  }
}
