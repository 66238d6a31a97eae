package nerfvio.models.training;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Measures a field's error on fixed pixels of views that it is not trained on. The pixels lie on
 * texture, since a blank wall's error is only the camera's noise.
 */
final class HeldOutRays {
  private static final int RAYS_PER_VIEW = 1024;

  /** Each pixel is the one with the steepest gradient among this many. */
  private static final int CANDIDATES = 8;

  /** Larger errors come from outliers, which would hide the progress of all other rays. */
  private static final double MAX_ERROR = 0.15;

  private record View(Se3 mapFromCamera, RayBatch rays, float[] greys) {}

  private final List<View> views;
  private final MapRenderer renderer;

  HeldOutRays(List<TrainingKeyframe> heldOut, MapRenderer renderer) {
    this.views = heldOut.stream().map(HeldOutRays::sampled).toList();
    this.renderer = renderer;
  }

  /** The mean absolute error of grey, after fitting each view's gain. NaN if no ray hits. */
  double error() {
    double sum = 0;
    int hits = 0;
    for (View view : views) {
      RayBatch rays = view.rays;
      renderer.render(view.mapFromCamera, rays);
      int[] opaque = IntStream.range(0, rays.size()).filter(i -> rays.opacity[i] == 1).toArray();
      double gain =
          IntStream.of(opaque).mapToDouble(i -> view.greys[i]).sum()
              / IntStream.of(opaque).mapToDouble(i -> rays.grey[i]).sum();
      for (int i : opaque) {
        sum += Math.min(MAX_ERROR, Math.abs(gain * rays.grey[i] - view.greys[i]));
      }
      hits += opaque.length;
    }
    return sum / hits;
  }

  private static View sampled(TrainingKeyframe keyframe) {
    GreyImage image = keyframe.image();
    RayBatch rays = new RayBatch(RAYS_PER_VIEW, 1 / keyframe.camera().fx());
    float[] greys = new float[RAYS_PER_VIEW];
    SplittableRandom random = new SplittableRandom(1);
    for (int ray = 0; ray < RAYS_PER_VIEW; ray++) {
      int steepest = -1;
      for (int i = 0; i < CANDIDATES; i++) {
        int u = random.nextInt(1, image.width() - 1);
        int v = random.nextInt(1, image.height() - 1);
        int gradient =
            Math.abs(image.get(u + 1, v) - image.get(u - 1, v))
                + Math.abs(image.get(u, v + 1) - image.get(u, v - 1));
        if (gradient > steepest) {
          steepest = gradient;
          rays.x[ray] = keyframe.rays().get(u, v, 0);
          rays.y[ray] = keyframe.rays().get(u, v, 1);
          greys[ray] = image.get(u, v) / 255f;
        }
      }
      rays.add(rays.x[ray], rays.y[ray]);
    }
    return new View(keyframe.mapFromCamera(), rays, greys);
  }
}
