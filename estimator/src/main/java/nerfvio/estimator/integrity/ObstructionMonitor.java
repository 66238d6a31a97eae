package nerfvio.estimator.integrity;

import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;

/**
 * Decides who is wrong when the corners contradict the IMU. If the map has just stopped recognising
 * the view, then a vehicle or a crowd fills it. Odometry would follow that, or restart on it, so it
 * must coast as if the lens were covered.
 */
public final class ObstructionMonitor {
  /** How far the corners contradict the IMU. */
  public enum Contradiction {
    NONE,
    /** They fail the gates of a frame, or drag the estimator along. */
    MILD,
    /** So many have failed that odometry is about to restart. */
    SEVERE
  }

  /** The IMU alone carries the pose for this long after the last view that the map recognised. */
  private static final long MAX_COAST_NS = Nanos.ofSeconds(6);

  /** An obstruction begins within this time of that view. */
  private static final long MAX_ONSET_NS = Nanos.ofSeconds(3);

  private static final int MIN_MISSES = 2;

  /** A view has come nearer if its mean inverse depth has grown by this factor. */
  private static final double NEARER_FACTOR = 1.1;

  /** It has cleared when that is back, and below this share of its peak. */
  private static final double CLEARED_SHARE = 0.7;

  private static final int DEPTH_STRIDE_PX = 97;

  private long recognisedNs = Long.MIN_VALUE;
  private int misses;
  private Optional<DepthImage> newestDepth = Optional.empty();
  private Optional<DepthImage> askedDepth = Optional.empty();
  private Optional<DepthImage> recognisedDepth = Optional.empty();
  private boolean wasCut;
  private double peakPerM;
  private boolean isObstructed;

  /** Notes that the map is being asked about the newest frame. */
  public void onRequest() {
    askedDepth = newestDepth;
  }

  /** Takes a precise fix of that frame, which has been fused. */
  public void onFix(long frameNs) {
    recognisedNs = frameNs;
    recognisedDepth = askedDepth;
    misses = 0;
    wasCut = false;
    isObstructed = false;
  }

  /** Takes an answer in which the map has not recognised that frame. */
  public void onMiss() {
    misses = Math.min(misses + 1, MIN_MISSES);
  }

  /** Takes a frame into which hardly a corner was tracked. The box may be somewhere else now. */
  public void onCut() {
    wasCut = true;
  }

  /** Takes a frame, before odometry does. */
  public void addFrame(long frameNs, Optional<DepthImage> depth, Contradiction contradiction) {
    newestDepth = depth.isPresent() ? depth : newestDepth;
    if (isObstructed) {
      if (frameNs > recognisedNs + MAX_COAST_NS || hasCleared()) {
        forget();
      }
    } else if (contradiction != Contradiction.NONE
        && misses >= MIN_MISSES
        && frameNs < recognisedNs + MAX_ONSET_NS) {
      // In a narrow corridor, a vehicle is no nearer than the walls were.
      peakPerM = 0;
      isObstructed = mayBeNearer() || (contradiction == Contradiction.SEVERE && !wasCut);
    }
  }

  /** Drops the recognised view, when the IMU is in doubt or the view is of another known place. */
  public void forget() {
    recognisedNs = Long.MIN_VALUE;
    isObstructed = false;
  }

  public boolean isObstructed() {
    return isObstructed;
  }

  private boolean hasCleared() {
    double nowPerM = newestDepth.map(ObstructionMonitor::nearnessPerM).orElse(0.0);
    peakPerM = Math.max(peakPerM, nowPerM);
    return nowPerM < CLEARED_SHARE * peakPerM && !mayBeNearer();
  }

  private boolean mayBeNearer() {
    return recognisedDepth.isEmpty()
        || nearnessPerM(newestDepth.orElseThrow())
            > NEARER_FACTOR * nearnessPerM(recognisedDepth.get());
  }

  /** The mean inverse depth, in which a pixel with no depth counts as far. */
  private static double nearnessPerM(DepthImage depth) {
    float[] depthM = depth.depthM();
    return IntStream.iterate(0, i -> i < depthM.length, i -> i + DEPTH_STRIDE_PX)
        .mapToDouble(i -> depthM[i] > 0 ? 1 / depthM[i] : 0)
        .average()
        .orElse(0);
  }
}
