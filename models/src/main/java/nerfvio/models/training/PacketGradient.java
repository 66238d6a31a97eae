package nerfvio.models.training;

import static nerfvio.kernels.field.RayPacket.RAYS;
import static nerfvio.kernels.field.RayPacket.SAMPLES;

import java.util.Arrays;
import nerfvio.kernels.field.Compositor;
import nerfvio.kernels.field.FieldPipeline;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.LevelEncoder;
import nerfvio.kernels.field.LevelOptimizer;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.field.RadianceField;

/**
 * Renders one packet and differentiates its loss, which is a robust form of the photometric loss
 * (NeRF-VIO, equation 2) plus a depth term. Only rays that end opaque count. The grey error has a
 * pseudo-Huber loss, and the depth error, whose outliers are gross, a Cauchy loss. κ is the grey
 * error that weighs as much as one σ of depth.
 *
 * <pre>
 * loss = huber(exposure · rendered grey − pixel) + κ² cauchy((t − measured depth) / σ)
 * huber(e) = c² (√(1 + e²/c²) − 1)      with c = GREY_SCALE
 * cauchy(e) = c²/2 · ln(1 + e²/c²)      with c = DEPTH_SCALE
 * </pre>
 */
final class PacketGradient {
  static final float GREY_SCALE = 0.04f;
  static final float DEPTH_SCALE = 2;
  static final float KAPPA = 0.02f;

  /** The error, in voxels, that interpolating the grid adds to even a perfect depth. */
  static final float MIN_DEPTH_SIGMA = 0.1f;

  private static final float SATURATED = 254f / 255;

  /** Bounds ∂t / ∂distance, which would be infinite for a grazing ray. */
  private static final float MIN_SLOPE = 0.2f;

  final RayTargets targets = new RayTargets();

  private final FieldPipeline pipeline;
  private final RayPacket packet;
  private final Exposures exposures;
  private final float[] featureGradients = new float[SAMPLES * HashGrid.WIDTH];
  private final float[] positionGradients = new float[3 * SAMPLES];
  private final float[] byRadiance = new float[SAMPLES];
  private final float[] byAlpha = new float[SAMPLES];
  private final float[] lossByRadiance = new float[SAMPLES];
  private final float[] lossByScale = new float[RAYS];
  private final float[] mlpGradient = new float[RadianceMlp.PARAMETERS];
  private final DistanceTerms distanceTerms = new DistanceTerms();
  private double squaredError;
  private int hits;

  PacketGradient(RadianceField field, Exposures exposures) {
    this.pipeline = field.newPipeline();
    this.packet = pipeline.packet;
    this.exposures = exposures;
  }

  RayPacket packet() {
    return packet;
  }

  /** Reads the field and writes only to this object, so packets may run in parallel. */
  void compute() {
    pipeline.render();
    int samples = packet.samples();
    pipeline.mlp.featureGradients(samples, featureGradients);
    Arrays.fill(positionGradients, 0, 3 * samples, 0);
    for (LevelEncoder encoder : pipeline.encoders) {
      encoder.addPositionGradients(featureGradients, samples, positionGradients);
    }
    Arrays.fill(lossByRadiance, 0, samples, 0);
    Arrays.fill(lossByScale, 0);
    distanceTerms.clear();
    squaredError = 0;
    hits = 0;
    for (int ray = 0; ray < packet.rays; ray++) {
      int last = packet.firstSample[ray + 1] - 1;
      if (last >= packet.firstSample[ray] && packet.alpha[last] == 1) {
        differentiate(ray, last);
      }
    }
    pipeline.mlp.gradient(pipeline.features, lossByRadiance, samples, mlpGradient);
  }

  private void differentiate(int ray, int last) {
    float scale = exposures.scale(targets.keyframe[ray], targets.rho[ray]);
    float error = scale * packet.grey[ray] - targets.grey[ray];
    if (targets.grey[ray] >= SATURATED && error > 0) {
      error = 0;
    }
    squaredError += error * error;
    hits++;
    float weight = 1 / (float) Math.sqrt(1 + error * error / (GREY_SCALE * GREY_SCALE));
    lossByScale[ray] = weight * error * packet.grey[ray];
    Compositor.backward(packet, ray, byRadiance, byAlpha);
    for (int i = packet.firstSample[ray]; i <= last; i++) {
      lossByRadiance[i] = weight * error * scale * byRadiance[i];
      if (packet.alphaByDistance[i] != 0) {
        float errorByDistance = scale * byAlpha[i] * packet.alphaByDistance[i];
        distanceTerms.add(packet, ray, packet.lowestT[i]);
        distanceTerms.addResidual(error, errorByDistance, weight);
      }
      if (packet.distanceByT[i] != 0) {
        // The sample lies at the zero crossing, which moves along the ray as the distance changes.
        float tByDistance = 1 / Math.max(-packet.distanceByT[i], MIN_SLOPE);
        distanceTerms.add(packet, ray, packet.sampleT[i]);
        distanceTerms.addResidual(
            error, scale * byRadiance[i] * radianceByT(ray, i) * tByDistance, weight);
        if (i == last && targets.depth[ray] > 0) {
          addDepthResidual(ray, i, tByDistance);
        }
      }
    }
  }

  private void addDepthResidual(int ray, int sample, float tByDistance) {
    float sigma = targets.depthSigma[ray] + MIN_DEPTH_SIGMA;
    float error = (packet.sampleT[sample] - targets.depth[ray]) / sigma;
    float weight = KAPPA * KAPPA / (1 + error * error / (DEPTH_SCALE * DEPTH_SCALE));
    distanceTerms.addResidual(error, tByDistance / sigma, weight);
  }

  private float radianceByT(int ray, int sample) {
    return positionGradients[3 * sample] * packet.direction[3 * ray]
        + positionGradients[3 * sample + 1] * packet.direction[3 * ray + 1]
        + positionGradients[3 * sample + 2] * packet.direction[3 * ray + 2];
  }

  void stepLevel(int level, LevelOptimizer optimizer, float rate) {
    optimizer.step(
        pipeline.encoders[level], lossByRadiance, featureGradients, packet.samples(), rate);
  }

  void addMlpGradient(float[] gradient) {
    for (int i = 0; i < gradient.length; i++) {
      gradient[i] += mlpGradient[i];
    }
  }

  void addExposureGradient(float[] gradient) {
    for (int ray = 0; ray < packet.rays; ray++) {
      exposures.addGradient(targets.keyframe[ray], targets.rho[ray], lossByScale[ray], gradient);
    }
  }

  DistanceTerms distanceTerms() {
    return distanceTerms;
  }

  /** The sum of squared grey errors over the {@link #hits}. */
  double squaredError() {
    return squaredError;
  }

  int hits() {
    return hits;
  }
}
