package nerfvio.models.adaptive;

import java.util.Locale;
import nerfvio.estimator.adaptive.Lesson;

/** One of the two networks that can learn. */
public enum Subject {
  VISION,
  IMU;

  public static Subject of(Lesson lesson) {
    return lesson instanceof Lesson.Sight ? VISION : IMU;
  }

  /** As users write it. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
