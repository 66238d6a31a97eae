package nerfvio.estimator.inertial;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/** A ring buffer of the latest IMU samples. */
public final class ImuBuffer {
  private final ImuSample[] ring;
  private int oldest;
  private int size;

  public ImuBuffer(int capacity) {
    ring = new ImuSample[capacity];
  }

  /** Adds a sample, unless it is no newer than the last. Returns whether it was added. */
  public boolean add(ImuSample sample) {
    if (size > 0 && sample.stampNs() <= get(size - 1).stampNs()) {
      return false;
    }
    ring[(oldest + size) % ring.length] = sample;
    if (size < ring.length) {
      size++;
    } else {
      oldest = (oldest + 1) % ring.length;
    }
    return true;
  }

  public boolean covers(long fromNs, long toNs) {
    return size > 0 && get(0).stampNs() <= fromNs && toNs <= get(size - 1).stampNs();
  }

  /**
   * Returns the interpolated reading at an instant. Beyond the buffer's ends, it holds the nearest
   * reading.
   */
  public ImuSample at(long stampNs) {
    int next = firstAfter(stampNs);
    ImuSample before = get(Math.max(next - 1, 0));
    ImuSample after = get(Math.min(next, size - 1));
    long gapNs = after.stampNs() - before.stampNs();
    double fraction = gapNs == 0 ? 0 : (double) (stampNs - before.stampNs()) / gapNs;
    return new ImuSample(
        stampNs,
        blend(before.gyroRadPerS(), after.gyroRadPerS(), fraction),
        blend(before.accelMPerS2(), after.accelMPerS2(), fraction),
        before.doubt().or(after.doubt()));
  }

  /**
   * Returns the samples of an interval. The first and the last are interpolated to its exact ends.
   */
  public List<ImuSample> between(long fromNs, long toNs) {
    List<ImuSample> samples = new ArrayList<>();
    samples.add(at(fromNs));
    for (int i = firstAfter(fromNs); i < size && get(i).stampNs() < toNs; i++) {
      samples.add(get(i));
    }
    if (toNs > fromNs) {
      samples.add(at(toNs));
    }
    return samples;
  }

  /** Returns the longest gap between readings that overlaps the interval. */
  public long longestGapNs(long fromNs, long toNs) {
    if (size == 0) {
      return Long.MAX_VALUE;
    }
    long longest = Math.max(0, Math.max(get(0).stampNs() - fromNs, toNs - get(size - 1).stampNs()));
    for (int i = Math.max(firstAfter(fromNs), 1); i < size && get(i - 1).stampNs() < toNs; i++) {
      longest = Math.max(longest, get(i).stampNs() - get(i - 1).stampNs());
    }
    return longest;
  }

  /** The mean rate of the samples; 0 with fewer than two. */
  public double rateHz() {
    return size < 2 ? 0 : (size - 1) / Nanos.toSeconds(get(size - 1).stampNs() - get(0).stampNs());
  }

  private ImuSample get(int index) {
    return ring[(oldest + index) % ring.length];
  }

  private int firstAfter(long stampNs) {
    int low = 0;
    int high = size;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (get(middle).stampNs() <= stampNs) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private static Vec3 blend(Vec3 a, Vec3 b, double fraction) {
    return a.plus(b.minus(a).times(fraction));
  }
}
