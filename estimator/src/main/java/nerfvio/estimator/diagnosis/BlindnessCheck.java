package nerfvio.estimator.diagnosis;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Reports while the camera is blind: few corners can be tracked, and the image is dark, white or
 * blank. Corners in noise do not count, because they do not last. A bare wall has no corners
 * either, but is not reported, because the camera is not at fault.
 */
final class BlindnessCheck {
  private static final int MIN_TRACKED = 10;
  private static final long MIN_BLIND_NS = Nanos.ofSeconds(0.5);
  private static final double DARK_GREY = 20;
  private static final double BRIGHT_GREY = 245;
  private static final double MIN_CONTRAST = 1;

  private CornerSet previous = CornerSet.EMPTY;
  private CornerSet beforePrevious = CornerSet.EMPTY;
  private long firstNs = Long.MIN_VALUE;
  private long lastSeeingNs;
  private Optional<Finding> finding = Optional.empty();

  void addFrame(long frameNs, GreyImage image, CornerSet corners) {
    if (firstNs == Long.MIN_VALUE) {
      firstNs = frameNs;
      lastSeeingNs = frameNs;
    }
    Optional<String> cause =
        corners.overlap(beforePrevious).count() < MIN_TRACKED
            ? causeIn(Thumbnail.of(image))
            : Optional.empty();
    beforePrevious = previous;
    previous = corners;
    if (cause.isEmpty()) {
      lastSeeingNs = frameNs;
      finding = Optional.empty();
    } else if (finding.isEmpty() && frameNs - lastSeeingNs >= MIN_BLIND_NS) {
      String message =
          String.format(
              Locale.ROOT,
              "the camera is blind from %.1f s on: its images are %s",
              Nanos.toSeconds(lastSeeingNs - firstNs),
              cause.get());
      finding = Optional.of(new Finding(message, false));
    }
  }

  /** Returns the finding, which is cleared when the camera sees again. */
  Optional<Finding> finding() {
    return finding;
  }

  private static Optional<String> causeIn(Thumbnail view) {
    if (view.mean() < DARK_GREY) {
      return Optional.of("dark; is the lens covered, the light off or the exposure too short?");
    }
    if (view.mean() > BRIGHT_GREY) {
      return Optional.of("white; is the exposure too long, or a lamp shining into the lens?");
    }
    return view.contrast() < MIN_CONTRAST
        ? Optional.of("blank; is the lens covered?")
        : Optional.empty();
  }
}
