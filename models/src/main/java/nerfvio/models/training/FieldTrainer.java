package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.LevelOptimizer;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Parameter;
import nerfvio.models.survey.Territory;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Trains a field on all cores. A step first renders its packets in parallel, then updates each
 * group of parameters on one thread and in the packets' order. So the result depends neither on the
 * number of cores nor on their timing.
 */
public final class FieldTrainer {
  /** Receives the completed fraction, and the recent RMS error of greys that run from 0 to 1. */
  @FunctionalInterface
  public interface Listener {
    void trained(double progress, double rmsError);
  }

  /**
   * A trained field, and its last RMS error.
   *
   * @param detail how much textured surface the field has: from 0, to 1 for a large furnished room
   */
  public record Result(RadianceField field, double rmsError, double detail) {}

  /** A voxel's side, in median pixel footprints. */
  private static final double VOXEL_PX = 4;

  private static final double FULL_DETAIL_RAYS = 24e6;
  private static final int FINAL_ROUNDS = 3;
  private static final int MIN_STEPS = 1000;
  private static final int MAX_PACKETS = 64;

  private static final double GRID_RATE = 0.15;
  private static final float ADAGRAD_EPSILON = 1e-4f;
  private static final float ADAGRAD_DECAY = 0.9f;
  private static final double MLP_RATE = 2e-3;
  private static final double EXPOSURE_RATE = 3e-3;
  private static final double SURFACE_RATE = 1.5;
  private static final float SMOOTHNESS_WEIGHT = 1e-3f;

  /** The fraction of the training over which sampling moves from coarse to fine pyramid levels. */
  private static final double COARSE_FRACTION = 0.5;

  private final RadianceField field;
  private final RaySampler sampler;
  private final Exposures exposures;
  private final List<PacketGradient> packets;
  private final List<LevelOptimizer> levels;
  private final SurfaceOptimizer surface;
  private final float[] mlpGradient = new float[RadianceMlp.PARAMETERS];
  private final float[] exposureGradient;
  private final Adam mlp;
  private final Adam exposureOptimizer;
  private final RayBudget budget;
  private final int stepsPerRound;
  private final double detail;
  private final SplittableRandom random = new SplittableRandom(2);

  private FieldTrainer(
      List<TrainingKeyframe> keyframes,
      TextureWeights weights,
      RadianceField field,
      double rays,
      RayBudget budget) {
    this.budget = budget;
    this.field = field;
    this.sampler = new RaySampler(keyframes, weights, field.surface());
    this.exposures = new Exposures(keyframes.size());
    this.detail = Math.min(1, rays / FULL_DETAIL_RAYS);
    int totalPackets = (int) (rays / RayPacket.RAYS);
    int packetsPerStep = Math.max(1, Math.min(MAX_PACKETS, totalPackets / MIN_STEPS));
    this.stepsPerRound = Math.max(MIN_STEPS, totalPackets / packetsPerStep) / budget.rounds();
    this.packets =
        Stream.generate(() -> new PacketGradient(field, exposures)).limit(packetsPerStep).toList();
    this.levels =
        IntStream.range(0, HashGrid.LEVELS)
            .mapToObj(level -> new LevelOptimizer(field.features(), level, ADAGRAD_EPSILON))
            .toList();
    this.surface = new SurfaceOptimizer(field.surface());
    this.mlp = new Adam(List.of(new Parameter(field.mlp(), mlpGradient)), 0);
    this.exposureGradient = new float[exposures.parameters.length];
    this.exposureOptimizer =
        new Adam(List.of(new Parameter(exposures.parameters, exposureGradient)), 0);
  }

  /**
   * Fuses the keyframes' depths into a surface, and initialises an untrained field on it. With a
   * territory, the surface covers only that.
   */
  public static FieldTrainer of(
      List<TrainingKeyframe> keyframes, Optional<Territory> territory, RayBudget budget) {
    return of(keyframes, territory, budget, VOXEL_PX);
  }

  /** The same, with voxels of so many median pixel footprints. */
  public static FieldTrainer of(
      List<TrainingKeyframe> keyframes,
      Optional<Territory> territory,
      RayBudget budget,
      double voxelPx) {
    Predicate<Vec3> isOwn = point -> territory.isEmpty() || territory.get().contains(point);
    PixelFootprints footprints = PixelFootprints.of(keyframes, isOwn);
    Surface surface = TsdfFusion.fuse(keyframes, isOwn, voxelPx * footprints.medianM());
    double coarsening = surface.voxelM() / (voxelPx * footprints.medianM());
    TextureWeights weights = new TextureWeights(keyframes);
    if (territory.isPresent()) {
      weights.keepWithin(surface, keyframes);
    }
    require(weights.drawnShare() > 0, "the survey's depths show no surface");
    double texels =
        territory.isPresent()
            ? resolvedTexels(surface, footprints.medianM())
            : surface.bricks().count() * Math.pow(DistanceGrid.BRICK * voxelPx * coarsening, 2);
    double pixels = keyframes.stream().mapToDouble(k -> k.image().pixels().length).sum();
    double rays = weights.mean() * budget.rays(texels, pixels * weights.drawnShare());
    RadianceField field = FieldInitializer.on(surface, coarsening * footprints.fineM(), rays);
    return new FieldTrainer(keyframes, weights, field, rays, budget);
  }

  /**
   * Trains for the given time. Without one, it trains until the budget is spent or the error in the
   * held-out views stops falling. Call it once.
   */
  public Result train(Optional<Duration> time, List<TrainingKeyframe> heldOut, Listener listener) {
    HeldOutRays check =
        new HeldOutRays(time.isPresent() ? List.of() : heldOut, field.newRenderer());
    Plateau plateau = new Plateau();
    long steps = (long) stepsPerRound * budget.rounds();
    long startNs = System.nanoTime();
    double progress = 0;
    double meanSquare = Double.NaN;
    for (long step = 1; progress < 1; step++) {
      step(progress);
      meanSquare = smoothedError(meanSquare);
      progress =
          time.isPresent()
              ? (System.nanoTime() - startNs) / (double) time.get().toNanos()
              : step / (double) steps;
      if (step % stepsPerRound == 0 || progress >= 1) {
        endRound(progress);
        if (plateau.isReachedAt(check.error())) {
          // The last rounds still run, since their low learning rates average the noise away.
          step = Math.max(step, steps - (long) FINAL_ROUNDS * stepsPerRound);
        }
      }
      listener.trained(Math.min(progress, 1), Math.sqrt(meanSquare));
    }
    if (budget.raysPerTexel() < 1) {
      surface.removeUnseenBricks();
    } else {
      surface.removeUnseen();
    }
    return new Result(field, Math.sqrt(meanSquare), detail);
  }

  /** A texel has the size of a median pixel, or of the finest pixel there if that is larger. */
  private static double resolvedTexels(Surface surface, double medianFootprintM) {
    double texels = 0;
    for (float finest : surface.grid().finestFootprints()) {
      texels +=
          Math.pow(DistanceGrid.BRICK / Math.max(finest, medianFootprintM / surface.voxelM()), 2);
    }
    return texels;
  }

  private void step(double progress) {
    // Coarse images come first, since they give a misplaced surface a wider basin of convergence.
    double coarseness = 0.12 + 0.7 * Math.max(0, 1 - progress / COARSE_FRACTION);
    long[] seeds = random.longs(packets.size()).toArray();
    IntStream.range(0, packets.size())
        .parallel()
        .forEach(
            i -> {
              PacketGradient packet = packets.get(i);
              sampler.fill(
                  new SplittableRandom(seeds[i]), coarseness, packet.packet(), packet.targets);
              packet.compute();
            });
    double rateFactor = rateSchedule(progress);
    IntStream.range(0, HashGrid.LEVELS + 2).parallel().forEach(group -> update(group, rateFactor));
  }

  private void update(int group, double rateFactor) {
    if (group < HashGrid.LEVELS) {
      LevelOptimizer level = levels.get(group);
      packets.forEach(packet -> packet.stepLevel(group, level, (float) (GRID_RATE * rateFactor)));
    } else if (group == HashGrid.LEVELS) {
      packets.forEach(packet -> surface.add(packet.distanceTerms()));
    } else {
      Arrays.fill(mlpGradient, 0);
      Arrays.fill(exposureGradient, 0);
      packets.forEach(packet -> packet.addMlpGradient(mlpGradient));
      mlp.step(MLP_RATE * rateFactor * rateFactor);
      packets.forEach(packet -> packet.addExposureGradient(exposureGradient));
      exposureOptimizer.step(EXPOSURE_RATE * rateFactor * rateFactor);
      exposures.normalize();
    }
  }

  /**
   * Updates the surface. Its rate reaches zero before training ends, so that the radiance is
   * finally fitted to a fixed surface.
   */
  private void endRound(double progress) {
    double rate = SURFACE_RATE * Math.max(0, Math.min(1, (0.95 - progress) / 0.5));
    surface.step((float) rate, SMOOTHNESS_WEIGHT);
    levels.parallelStream().forEach(level -> level.decay(ADAGRAD_DECAY));
  }

  /** The learning rates' factor: a short warm-up, a plateau, and a linear decay to 0.15. */
  private static double rateSchedule(double progress) {
    return Math.min(Math.min(1, 0.1 + 50 * progress), 0.15 + 1.7 * (1 - progress));
  }

  private double smoothedError(double meanSquare) {
    int hits = packets.stream().mapToInt(PacketGradient::hits).sum();
    if (hits == 0) {
      return meanSquare;
    }
    double latest = packets.stream().mapToDouble(PacketGradient::squaredError).sum() / hits;
    return Double.isNaN(meanSquare) ? latest : meanSquare + 0.03 * (latest - meanSquare);
  }
}
