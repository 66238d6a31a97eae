package nerfvio.estimator.mount;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Watches the observations of one kind for a change of the mount, by a likelihood ratio: it
 * compares the filter with one that has forgotten what it knew before the last few of them. It also
 * learns how noisy they are on this robot.
 */
final class MountChangeDetector {
  /** A change must lower the sum of χ² by this much. */
  private static final double MIN_GAIN = 30;

  /** After the change, the observations must agree to this mean χ² per row. */
  private static final double MAX_MEAN_CHI_SQUARE = 2;

  // The noise follows the last 20 or so observations, and an outlier counts only up to the cap.
  private static final double NOISE_RATE = 0.05;
  private static final double NOISE_CAP = 4;

  private record Seen(MountObservation observation, double chiSquare) {}

  private final List<Seen> recent = new ArrayList<>();
  private double varianceFactor = 1;

  /** Returns the observation with the noise that its kind has shown. */
  MountObservation weighted(MountObservation observation) {
    return observation.noisier(Math.sqrt(varianceFactor));
  }

  /**
   * Notes an observation and the update that it would make. Returns the filter for a changed mount,
   * if a change is now proved. A small change is proved by twice as many observations.
   */
  Optional<MountFilter> add(
      MountFilter filter, MountObservation weighted, MountFilter.Update tried) {
    double excess = Math.min(tried.chiSquare() / tried.rows(), NOISE_CAP) - 1;
    varianceFactor = Math.max(1, varianceFactor * (1 + NOISE_RATE * excess));
    int proof = weighted.kind().proof;
    recent.add(new Seen(weighted, tried.chiSquare()));
    if (recent.size() > 2 * proof) {
      recent.remove(0);
    }
    Optional<MountFilter> changed =
        afterChange(filter, proof).or(() -> afterChange(filter, 2 * proof));
    changed.ifPresent(any -> recent.clear());
    return changed;
  }

  private Optional<MountFilter> afterChange(MountFilter filter, int count) {
    if (recent.size() < count) {
      return Optional.empty();
    }
    List<Seen> last = recent.subList(recent.size() - count, recent.size());
    double unchanged = last.stream().mapToDouble(Seen::chiSquare).sum();
    if (unchanged < MIN_GAIN) {
      return Optional.empty();
    }
    MountFilter changed = filter.reopened(last.get(count - 1).observation());
    double chiSquare = 0;
    int rows = 0;
    for (Seen seen : last) {
      MountFilter.Update update = changed.update(seen.observation());
      if (!update.passesGate()) {
        return Optional.empty();
      }
      changed = update.filter();
      chiSquare += update.chiSquare();
      rows += update.rows();
    }
    return unchanged - chiSquare > MIN_GAIN && chiSquare < MAX_MEAN_CHI_SQUARE * rows
        ? Optional.of(changed)
        : Optional.empty();
  }
}
