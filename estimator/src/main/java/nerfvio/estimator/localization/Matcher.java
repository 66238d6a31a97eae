package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.GreyImage;

/** Measures a frame's pose against renders, from a guess. One thread uses an instance. */
public interface Matcher {
  /** Prepares a frame. The result is valid until the next call. */
  Frame frame(GreyImage image);

  /** Prepares a frame that has depth, which a matcher may ignore. */
  default Frame frame(GreyImage image, DepthScan scan) {
    return frame(image);
  }

  /** One frame, against which any number of guesses can be tried. */
  interface Frame {
    /**
     * Matches from a guess of {@code mapFromCamera} that follows from earlier fixes and is right to
     * a few pixels.
     */
    Optional<MapMatch> near(Se3 guess, String origin);

    /** Like {@link #near}, but with less work if the matcher can. */
    default Optional<MapMatch> nearSparingly(Se3 guess, String origin) {
      return near(guess, origin);
    }

    /** Matches from a guess of {@code mapFromCamera} that is some decimetres and degrees off. */
    Optional<MapMatch> around(Se3 guess, String origin);
  }
}
