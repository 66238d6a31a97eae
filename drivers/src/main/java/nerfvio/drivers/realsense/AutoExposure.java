package nerfvio.drivers.realsense;

import java.util.Optional;
import nerfvio.drivers.realsense.SensorOptions.Range;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Chooses an exposure and a gain from the images' mean brightness. The gain rises only once the
 * exposure is at its cap. One thread may show it images while another takes its choices.
 *
 * <pre>
 * stops += log₂(target / mean)
 * exposure = min(⌊2^stops⌋, cap)
 * gain = least gain + (stops − log₂ exposure) · gain's range / GAIN_STOPS
 * </pre>
 */
final class AutoExposure {
  private static final double TARGET_GREY = 110;

  /** A smaller error is left alone, since each change is a USB request that may cost a frame. */
  private static final double TOLERANCE_STOPS = 0.3;

  private static final double MAX_STEP_STOPS = 2;

  /** Above this mean the image is clipped, and does not show how much too bright it is. */
  private static final double CLIPPED_GREY = 220;

  /**
   * The gain's scale is not documented, so this is a guess. The images' gamma damps the loop, which
   * also settles if the true span is half or twice this.
   */
  private static final double GAIN_STOPS = 4;

  /** A change takes up to five frames to show. */
  private static final int FRAMES_TO_TAKE_EFFECT = 5;

  /** At 30 frames a second, the flicker of 50 Hz lamps repeats after so many frames. */
  private static final int FRAMES_TO_MEASURE = 3;

  private static final int PIXEL_STEP = 8;

  /** Both are in the sensor's own units. */
  record Choice(int exposure, int gain) {}

  private final Range exposures;
  private final Range gains;
  private double stops;
  private Choice current;
  private int frames;
  private double greySum;

  /** Starts at the longest exposure with the least gain, which suits a bright room. */
  AutoExposure(Range exposures, Range gains) {
    this.exposures = exposures;
    this.gains = gains;
    stops = log2(exposures.max());
    current = new Choice(exposures.max(), gains.min());
  }

  synchronized Choice current() {
    return current;
  }

  /** Whether the images cannot be made brighter. */
  synchronized boolean isAtItsLimit() {
    return current.equals(new Choice(exposures.max(), gains.max()));
  }

  synchronized void see(GreyImage image) {
    if (++frames > FRAMES_TO_TAKE_EFFECT) {
      greySum += meanGrey(image);
    }
  }

  /**
   * Returns a new choice if one is due. The caller must apply it, and then call {@link #applied}.
   */
  synchronized Optional<Choice> next() {
    int measured = frames - FRAMES_TO_TAKE_EFFECT;
    if (measured < FRAMES_TO_MEASURE) {
      return Optional.empty();
    }
    double grey = greySum / measured;
    frames = FRAMES_TO_TAKE_EFFECT;
    greySum = 0;
    double step =
        grey > CLIPPED_GREY ? -MAX_STEP_STOPS : Math.min(log2(TARGET_GREY / grey), MAX_STEP_STOPS);
    if (Math.abs(step) < TOLERANCE_STOPS) {
      return Optional.empty();
    }
    stops =
        Math.max(log2(exposures.min()), Math.min(stops + step, log2(exposures.max()) + GAIN_STOPS));
    int exposure = (int) Math.min(Math.pow(2, stops) + 1e-6, exposures.max());
    double gainShare = (stops - log2(exposure)) / GAIN_STOPS;
    Choice before = current;
    current =
        new Choice(
            exposure, gains.min() + (int) Math.round(gainShare * (gains.max() - gains.min())));
    return Optional.of(current).filter(choice -> !choice.equals(before));
  }

  /** Disregards the next frames, which were exposed before the change. */
  synchronized void applied() {
    frames = 0;
    greySum = 0;
  }

  private static double meanGrey(GreyImage image) {
    long sum = 0;
    int count = 0;
    for (int y = 0; y < image.height(); y += PIXEL_STEP) {
      for (int x = 0; x < image.width(); x += PIXEL_STEP) {
        sum += image.get(x, y);
        count++;
      }
    }
    return (double) sum / count;
  }

  private static double log2(double value) {
    return Math.log(value) / Math.log(2);
  }
}
