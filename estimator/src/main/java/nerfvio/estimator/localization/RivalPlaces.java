package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;

/**
 * Places that match the view although odometry rules them out. Either they are look-alikes or the
 * first fix was, and motion decides: a rival wins once it has explained a longer path than the
 * believed place ever did, while that explained nothing.
 */
final class RivalPlaces {
  private static final int MAX_RIVALS = 4;

  /** No shelf or machine that was moved is longer. */
  private static final double MIN_PATH_M = 5;

  /** After so long a path, even a place that was known for a year gives way. */
  private static final double MAX_PATH_M = 30;

  /** A rival that no match confirms over this path is dropped. */
  private static final double MAX_GAP_M = 3;

  private static final double SAME_M = 0.3;
  private static final double SAME_RAD = Math.toRadians(5);

  private record Rival(Se3 mapFromOdom, double firstM, double lastM) {
    double explainedM() {
      return lastM - firstM;
    }
  }

  private final List<Rival> rivals = new ArrayList<>();
  private double believedFirstM;
  private double believedLastM;

  /** Begins a new belief at this point of the path. */
  void believe(double pathM) {
    believedFirstM = pathM;
    confirmBelief(pathM);
  }

  void confirmBelief(double pathM) {
    believedLastM = pathM;
    rivals.clear();
  }

  /** Takes a conclusive match away from the believed place. Returns whether its place has won. */
  boolean add(Se3 mapFromCamera, Se3 odomFromCamera, double pathM) {
    rivals.removeIf(rival -> pathM - rival.lastM > MAX_GAP_M);
    Optional<Rival> same =
        rivals.stream()
            .filter(rival -> isSame(rival.mapFromOdom.times(odomFromCamera), mapFromCamera))
            .findFirst();
    same.ifPresent(rivals::remove);
    Rival rival =
        new Rival(
            mapFromCamera.times(odomFromCamera.inverse()),
            same.map(Rival::firstM).orElse(pathM),
            pathM);
    if (rivals.size() == MAX_RIVALS) {
      rivals.remove(0);
    }
    double neededM = Math.max(MIN_PATH_M, Math.min(believedLastM - believedFirstM, MAX_PATH_M));
    boolean isAlone =
        rivals.stream().allMatch(other -> other.explainedM() < rival.explainedM() / 2);
    rivals.add(rival);
    return rival.explainedM() > neededM && isAlone;
  }

  /** Whether a match is at a place that has been ruled out already. */
  boolean contains(Se3 mapFromCamera, Se3 odomFromCamera) {
    return rivals.stream()
        .anyMatch(rival -> isSame(rival.mapFromOdom.times(odomFromCamera), mapFromCamera));
  }

  /** Where the camera is if the strongest rival is right. */
  Optional<Se3> strongest(Se3 odomFromCamera) {
    return rivals.stream()
        .max(Comparator.comparingDouble(Rival::explainedM))
        .map(rival -> rival.mapFromOdom.times(odomFromCamera));
  }

  private static boolean isSame(Se3 a, Se3 b) {
    return a.distanceTo(b) < SAME_M && a.angleToRad(b) < SAME_RAD;
  }
}
