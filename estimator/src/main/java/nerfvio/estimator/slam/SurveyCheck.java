package nerfvio.estimator.slam;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;

/**
 * Refuses an unusable survey from a fixed number of sampled frames, so the check takes the same
 * time for any length of recording.
 */
public final class SurveyCheck {
  private static final int SAMPLES = 24;
  private static final int MIN_CORNERS = 20;
  private static final double MIN_USABLE_SHARE = 0.2;
  private static final double DARK_GREY = 25;
  private static final double STILL_PX = 2;

  private SurveyCheck() {}

  /** Throws {@code BadInputException} if the frames are dark, blank or all of one view. */
  public static void requireUsable(
      List<? extends SurveyFrame> frames, Camera camera, TrackerSettings tracking) {
    require(frames.size() > SAMPLES, "it has only " + frames.size() + " images; walk for longer");
    CornerTracker tracker = new CornerTracker(camera, tracking);
    CornerSet before = CornerSet.EMPTY;
    int usable = 0;
    int dark = 0;
    int blank = 0;
    int still = 0;
    for (int i = 0; i < SAMPLES; i++) {
      int index = (int) ((long) i * (frames.size() - 2) / (SAMPLES - 1));
      Optional<GreyImage> image = frames.get(index).image();
      Optional<GreyImage> next = frames.get(index + 1).image();
      if (image.isEmpty() || next.isEmpty()) {
        continue;
      }
      CornerSet found = new CornerSet(tracker.track(image.get(), So3.IDENTITY));
      CornerSet.Overlap overlap = found.overlap(before);
      still += overlap.count() >= MIN_CORNERS && overlap.medianShiftPx() < STILL_PX ? 1 : 0;
      // Noise has corners too, but they cannot be tracked into the next frame.
      before = new CornerSet(tracker.track(next.get(), So3.IDENTITY));
      if (before.overlap(found).count() >= MIN_CORNERS) {
        usable++;
      } else if (meanGrey(image.get()) < DARK_GREY) {
        dark++;
      } else {
        blank++;
      }
    }
    require(
        usable >= MIN_USABLE_SHARE * (usable + dark + blank),
        dark > blank
            ? "the images are too dark to follow; turn the lights on, and uncover the lens"
            : "the images are blank, with too few corners to follow; keep furniture, posters or other texture in view");
    require(still < SAMPLES - 1, "the camera never moved; carry it round the room");
  }

  private static double meanGrey(GreyImage image) {
    long sum = 0;
    for (byte pixel : image.pixels()) {
      sum += pixel & 0xff;
    }
    return (double) sum / image.pixels().length;
  }
}
