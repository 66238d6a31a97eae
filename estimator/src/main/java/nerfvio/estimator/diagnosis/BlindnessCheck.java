package nerfvio.estimator.diagnosis;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Says while the camera is blind. Noise has corners too, but they do not last; and a bare wall has
 * none, but is a scene's fault and not the camera's.
 */
final class BlindnessCheck {
  private static final int MIN_FOLLOWED = 10;
  private static final long PATIENCE_NS = Nanos.ofSeconds(0.5);
  private static final double DARK_GREY = 20;
  private static final double BRIGHT_GREY = 245;
  private static final double MIN_CONTRAST = 1;

  private CornerSet previous = CornerSet.EMPTY;
  private CornerSet beforePrevious = CornerSet.EMPTY;
  private long firstNs = Long.MIN_VALUE;
  private long sightNs;
  private Optional<Finding> finding = Optional.empty();

  void addFrame(long frameNs, GreyImage image, CornerSet corners) {
    if (firstNs == Long.MIN_VALUE) {
      firstNs = frameNs;
      sightNs = frameNs;
    }
    Optional<String> cause =
        corners.overlap(beforePrevious).count() < MIN_FOLLOWED
            ? causeIn(Thumbnail.of(image))
            : Optional.empty();
    beforePrevious = previous;
    previous = corners;
    if (cause.isEmpty()) {
      sightNs = frameNs;
      finding = Optional.empty();
    } else if (finding.isEmpty() && frameNs - sightNs >= PATIENCE_NS) {
      String message =
          String.format(
              Locale.ROOT,
              "the camera is blind from %.1f s on: its images are %s",
              Nanos.toSeconds(sightNs - firstNs),
              cause.get());
      finding = Optional.of(new Finding(message, false));
    }
  }

  /** It ends when sight returns. */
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
