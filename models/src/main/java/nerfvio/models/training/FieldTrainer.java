package nerfvio.models.training;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.LevelOptimizer;
import nerfvio.kernels.field.RadianceMlp;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.network.Adam;
import nerfvio.models.network.Parameter;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Trains a field on all cores. A step first renders its packets side by side, then updates each
 * group of parameters on one thread and in the packets' order. So the result depends neither on the
 * number of cores nor on their timing.
 */
public final class FieldTrainer {
  /** Hears the share of the training that is done, and the recent RMS error in grey from 0 to 1. */
  @FunctionalInterface
  public interface Listener {
    void trained(double share, double rmsError);
  }

  /** A trained field, and its last RMS error. */
  public record Result(RadianceField field, double rmsError) {}

  /** A voxel is as wide as this many pixels are on a typical surface. */
  private static final double VOXEL_PX = 4;

  private static final double RAYS_PER_PIXEL = 2;
  private static final double MOST_RAYS = 30e6;
  private static final int ROUNDS = 25;
  private static final int FEWEST_STEPS = 1000;
  private static final int MOST_PACKETS = 64;

  private static final double GRID_RATE = 0.15;
  private static final float GRID_FLOOR = 1e-4f;
  private static final float KEPT_SQUARES = 0.9f;
  private static final double MLP_RATE = 2e-3;
  private static final double EXPOSURE_RATE = 3e-3;
  private static final double SURFACE_RATE = 1.5;
  private static final float STIFFNESS = 1e-3f;

  /** The share of the training over which coarse images give way to fine ones. */
  private static final double COARSE_SHARE = 0.5;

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
  private final int stepsPerRound;
  private final SplittableRandom random = new SplittableRandom(2);

  private FieldTrainer(List<TrainingKeyframe> keyframes, RadianceField field) {
    this.field = field;
    this.sampler = new RaySampler(keyframes, field.surface());
    this.exposures = new Exposures(keyframes.size());
    double pixels = keyframes.stream().mapToDouble(k -> k.image().pixels().length).sum();
    int totalPackets = (int) (Math.min(RAYS_PER_PIXEL * pixels, MOST_RAYS) / RayPacket.RAYS);
    int packetsPerStep = Math.max(1, Math.min(MOST_PACKETS, totalPackets / FEWEST_STEPS));
    this.stepsPerRound = Math.max(FEWEST_STEPS, totalPackets / packetsPerStep) / ROUNDS;
    this.packets =
        Stream.generate(() -> new PacketGradient(field, exposures)).limit(packetsPerStep).toList();
    this.levels =
        IntStream.range(0, HashGrid.LEVELS)
            .mapToObj(level -> new LevelOptimizer(field.features(), level, GRID_FLOOR))
            .toList();
    this.surface = new SurfaceOptimizer(field.surface());
    this.mlp = new Adam(List.of(new Parameter(field.mlp(), mlpGradient)), 0);
    this.exposureGradient = new float[exposures.parameters.length];
    this.exposureOptimizer =
        new Adam(List.of(new Parameter(exposures.parameters, exposureGradient)), 0);
  }

  /** Fuses the keyframes' ranges into a surface, and lays an untrained field on it. */
  public static FieldTrainer of(List<TrainingKeyframe> keyframes) {
    Footprints footprints = Footprints.of(keyframes);
    Surface surface = RangeFusion.fuse(keyframes, VOXEL_PX * footprints.medianM());
    double coarsening = surface.voxelM() / (VOXEL_PX * footprints.medianM());
    return new FieldTrainer(keyframes, BlankField.on(surface, coarsening * footprints.fineM()));
  }

  /** Trains for the given time, or else on a number of rays that suits the survey. Call it once. */
  public Result train(Optional<Duration> time, Listener listener) {
    long startNs = System.nanoTime();
    double share = 0;
    double meanSquare = Double.NaN;
    for (long step = 1; share < 1; step++) {
      step(share);
      meanSquare = blendError(meanSquare);
      share =
          time.isPresent()
              ? (System.nanoTime() - startNs) / (double) time.get().toNanos()
              : step / (double) (stepsPerRound * ROUNDS);
      if (step % stepsPerRound == 0 || share >= 1) {
        endRound(share);
      }
      listener.trained(Math.min(share, 1), Math.sqrt(meanSquare));
    }
    surface.forgetUnseen();
    return new Result(field, Math.sqrt(meanSquare));
  }

  private void step(double share) {
    // Coarse images first: they pull a misplaced surface from further away.
    double coarseness = 0.12 + 0.7 * Math.max(0, 1 - share / COARSE_SHARE);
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
    double ease = easing(share);
    IntStream.range(0, HashGrid.LEVELS + 2).parallel().forEach(group -> update(group, ease));
  }

  private void update(int group, double ease) {
    if (group < HashGrid.LEVELS) {
      LevelOptimizer level = levels.get(group);
      packets.forEach(packet -> packet.stepLevel(group, level, (float) (GRID_RATE * ease)));
    } else if (group == HashGrid.LEVELS) {
      packets.forEach(packet -> surface.add(packet.distanceTerms()));
    } else {
      Arrays.fill(mlpGradient, 0);
      Arrays.fill(exposureGradient, 0);
      packets.forEach(packet -> packet.addMlpGradient(mlpGradient));
      mlp.step(MLP_RATE * ease * ease);
      packets.forEach(packet -> packet.addExposureGradient(exposureGradient));
      exposureOptimizer.step(EXPOSURE_RATE * ease * ease);
      exposures.normalize();
    }
  }

  /** The surface comes to rest before the radiance does, which then fits it as it lies. */
  private void endRound(double share) {
    double rate = SURFACE_RATE * Math.max(0, Math.min(1, (0.95 - share) / 0.5));
    surface.step((float) rate, STIFFNESS);
    levels.parallelStream().forEach(level -> level.decay(KEPT_SQUARES));
  }

  private static double easing(double share) {
    return Math.min(Math.min(1, 0.1 + 50 * share), 0.15 + 1.7 * (1 - share));
  }

  private double blendError(double meanSquare) {
    int hits = packets.stream().mapToInt(PacketGradient::hits).sum();
    if (hits == 0) {
      return meanSquare;
    }
    double latest = packets.stream().mapToDouble(PacketGradient::squaredError).sum() / hits;
    return Double.isNaN(meanSquare) ? latest : meanSquare + 0.03 * (latest - meanSquare);
  }
}
