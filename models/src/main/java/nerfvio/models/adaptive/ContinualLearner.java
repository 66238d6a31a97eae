package nerfvio.models.adaptive;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.adaptive.TrainingSample;

/**
 * Continual learning for one network. It keeps lessons, trains a copy on the older ones, and tries
 * the copy on the newest, which no training has seen. One thread uses an instance.
 */
public final class ContinualLearner {
  /** Of the lessons since the last round. */
  private static final double HELD_OUT = 0.3;

  /** The held-out lessons are judged in blocks of time, each as one witness. */
  private static final int BLOCKS = 4;

  /** The one-sided 90% point of Student's t for so many blocks. */
  private static final double CERTAINTY = 1.64;

  /** A smaller fall of the loss is not worth a change. */
  private static final double LEAST_GAIN = 0.01;

  /**
   * The verdict on a trained copy.
   *
   * @param lossBefore the mean on the held-out lessons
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

  private final FineTuner course;
  private final int leastFresh;
  private final int capacity;

  /** Lessons close in time share their data, so this many lie unused before the held-out ones. */
  private final int gap;

  private final Random random;
  private List<TrainingSample> old = new ArrayList<>();
  private List<TrainingSample> fresh = new ArrayList<>();

  /** Of the lessons that come, one in so many is kept. */
  private int stride = 1;

  private long arrived;

  public ContinualLearner(NetworkKind subject, long seed) {
    boolean isVision = subject == NetworkKind.VISION;
    course = isVision ? new VisionFineTuner() : new BiasFineTuner();
    // About 10 s of motion, and 2 to 4 minutes or 30 MB.
    leastFresh = isVision ? 1200 : 30;
    // At least 2.5 s: the length of a motion lesson, and of most corners' lives.
    gap = isVision ? 450 : 10;
    capacity = isVision ? 12_000 : 600;
    random = new Random(seed);
  }

  /** When there are too many it keeps every second, so that all of a long replay stays present. */
  public void add(TrainingSample lesson) {
    if (arrived++ % stride == 0) {
      fresh.add(lesson);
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

  /** The lessons since the last round, as a multiple of what a round needs. */
  public double readiness() {
    return (double) fresh.size() / leastFresh;
  }

  /** Empty while there are too few new lessons. It takes some seconds. */
  public Optional<Round> study(Weights weights) {
    if (readiness() < 1) {
      return Optional.empty();
    }
    int count = fresh.size();
    int firstHeldOut = (int) ((1 - HELD_OUT) * count);
    List<TrainingSample> heldOut = fresh.subList(firstHeldOut, count);
    List<TrainingSample> training = new ArrayList<>(old);
    training.addAll(fresh.subList(0, firstHeldOut - gap));
    Weights trained = course.train(weights, training, random);
    double[] before = course.losses(weights, heldOut);
    double[] after = course.losses(trained, heldOut);
    old.addAll(fresh);
    fresh = new ArrayList<>();
    stride = 1;
    return Optional.of(
        new Round(
            mean(before),
            mean(after),
            Optional.of(trained).filter(copy -> isClearlyLess(after, before))));
  }

  /** A paired t-test over the blocks. False if a loss is not a number. */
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
    return gain > Math.max(LEAST_GAIN, CERTAINTY * Math.sqrt(variance / BLOCKS));
  }

  private static double mean(double[] values) {
    return Arrays.stream(values).average().orElseThrow();
  }

  private static List<TrainingSample> everySecond(List<TrainingSample> lessons) {
    return IntStream.range(0, lessons.size() / 2)
        .mapToObj(i -> lessons.get(2 * i))
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
