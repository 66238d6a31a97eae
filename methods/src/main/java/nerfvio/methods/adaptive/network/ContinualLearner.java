package nerfvio.methods.adaptive.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.device.settings.NetworkKind;
import nerfvio.methods.adaptive.TrainingSample;

/**
 * Continual learning for one network. The learner keeps training samples, trains a copy of the
 * network on the older samples, and validates the copy on the newest, which no training has seen.
 * One thread uses an instance.
 */
public final class ContinualLearner {
  /** This share of the samples since the last round is held out. */
  private static final double HELD_OUT = 0.3;

  /**
   * The held-out samples are split into blocks of time, and each block is one observation of the
   * t-test.
   */
  private static final int BLOCKS = 4;

  /** The one-sided 90% quantile of Student's t for so many blocks. */
  private static final double T_QUANTILE = 1.64;

  /** A smaller fall of the loss is not worth a change. */
  private static final double MIN_GAIN = 0.01;

  /**
   * The result of validating a trained copy.
   *
   * @param lossBefore the mean loss on the held-out samples before training
   * @param better the copy, if it is clearly better
   */
  public record Round(double lossBefore, double lossAfter, Optional<Weights> better) {
    public String describe() {
      return String.format(
          Locale.ROOT,
          "held-out loss %.3f, and %.3f after training: %s",
          lossBefore,
          lossAfter,
          better.isPresent() ? "adopted" : "not clearly better, so not adopted");
    }
  }

  private final FineTuner fineTuner;
  private final int minFresh;
  private final int capacity;

  /**
   * Samples close in time share their data, so this many before the held-out samples are not
   * trained on.
   */
  private final int gap;

  private final Random random;
  private List<TrainingSample> old = new ArrayList<>();
  private List<TrainingSample> fresh = new ArrayList<>();

  /** One in so many arriving samples is kept. */
  private int stride = 1;

  private long arrived;

  public ContinualLearner(NetworkKind network, long seed) {
    boolean isVision = network == NetworkKind.VISION;
    fineTuner = isVision ? new VisionFineTuner() : new BiasFineTuner();
    // A round needs about 10 s of motion. The capacity is 2 to 4 minutes, or 30 MB.
    minFresh = isVision ? 1200 : 30;
    // The gap is at least 2.5 s: the span of a motion sample, and the life of most tracks.
    gap = isVision ? 450 : 10;
    capacity = isVision ? 12_000 : 600;
    random = new Random(seed);
  }

  /**
   * Adds a sample. A full learner drops every second sample, so that all parts of a long replay
   * stay represented.
   */
  public void add(TrainingSample sample) {
    if (arrived++ % stride == 0) {
      fresh.add(sample);
    }
    if (old.size() + fresh.size() > capacity) {
      if (old.size() > fresh.size()) {
        old = everySecond(old);
      } else {
        fresh = everySecond(fresh);
        stride *= 2;
      }
    }
  }

  /** The number of samples since the last round, as a multiple of what a round needs. */
  public double readiness() {
    return (double) fresh.size() / minFresh;
  }

  /**
   * Runs a round, which takes some seconds. The result is empty while there are too few new
   * samples.
   */
  public Optional<Round> train(Weights weights) {
    if (readiness() < 1) {
      return Optional.empty();
    }
    int count = fresh.size();
    int firstHeldOut = (int) ((1 - HELD_OUT) * count);
    List<TrainingSample> heldOut = fresh.subList(firstHeldOut, count);
    List<TrainingSample> training = new ArrayList<>(old);
    training.addAll(fresh.subList(0, firstHeldOut - gap));
    Weights trained = fineTuner.train(weights, training, random);
    double[] before = fineTuner.losses(weights, heldOut);
    double[] after = fineTuner.losses(trained, heldOut);
    old.addAll(fresh);
    fresh = new ArrayList<>();
    stride = 1;
    return Optional.of(
        new Round(
            mean(before),
            mean(after),
            Optional.of(trained).filter(copy -> isClearlyLess(after, before))));
  }

  /**
   * A paired t-test over the n blocks' gains g: mean g > t √(var g / n). Returns false if a loss is
   * NaN.
   */
  static boolean isClearlyLess(double[] after, double[] before) {
    double[] gains = new double[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
      int from = block * after.length / BLOCKS;
      int to = (block + 1) * after.length / BLOCKS;
      gains[block] =
          mean(Arrays.copyOfRange(before, from, to)) - mean(Arrays.copyOfRange(after, from, to));
    }
    double gain = mean(gains);
    double variance =
        Arrays.stream(gains).map(one -> (one - gain) * (one - gain)).sum() / (BLOCKS - 1);
    return gain > Math.max(MIN_GAIN, T_QUANTILE * Math.sqrt(variance / BLOCKS));
  }

  private static double mean(double[] values) {
    return Arrays.stream(values).average().orElseThrow();
  }

  private static List<TrainingSample> everySecond(List<TrainingSample> samples) {
    return IntStream.range(0, samples.size() / 2)
        .mapToObj(i -> samples.get(2 * i))
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
