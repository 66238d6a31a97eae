package nerfvio.lab.evaluation;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.files.StatedPoses;
import nerfvio.simulator.metrics.Accuracy;

/** The truth and an estimate, each with its quaternions in the order in which the two agree. */
public record ComparedPaths(StatedPoses truth, StatedPoses estimate, Accuracy accuracy) {
  /** A usable estimate has a larger orientation error only if the files' conventions differ. */
  private static final double MAX_MISFIT_RAD = Math.toRadians(20);

  /** Another quaternion order must fit this many times better than the assumed order. */
  private static final double MIN_IMPROVEMENT = 4;

  /** A reading that changes fewer files is preferred unless another fits better by this factor. */
  private static final double EQUAL_FIT_RATIO = 1.5;

  private static final double ROUNDING_RAD = 1e-3;

  public static ComparedPaths read(Path truthFile, Path estimateFile, Consumer<String> warnings) {
    StatedPoses truth = PoseFiles.readStated(truthFile);
    StatedPoses estimate = PoseFiles.readStated(estimateFile);
    List<ComparedPaths> readings =
        FileFaults.in(
            estimateFile,
            () ->
                readingsOf(truth)
                    .flatMap(one -> readingsOf(estimate).map(other -> of(one, other)))
                    .toList());
    ComparedPaths chosen = choose(readings);
    if (!chosen.truth.assumed().equals(truth.assumed())) {
      warnings.accept(truthFile + ": " + chosen.truth.explanation("agrees with the estimate"));
    }
    if (!chosen.estimate.assumed().equals(estimate.assumed())) {
      warnings.accept(estimateFile + ": " + chosen.estimate.explanation("agrees with the truth"));
    }
    if (chosen.misfitRad() > MAX_MISFIT_RAD) {
      warnings.accept(
          String.format(
              Locale.ROOT,
              "the orientations differ by %.0f°, aligned or not. Check that both files give the pose of the same body, not its inverse, and the order of their quaternions",
              Math.toDegrees(chosen.misfitRad())));
    }
    return chosen;
  }

  /** Chooses among the readings, of which the first is the assumed one. */
  private static ComparedPaths choose(List<ComparedPaths> readings) {
    double minRad = readings.stream().mapToDouble(ComparedPaths::misfitRad).min().orElseThrow();
    double goodRad = EQUAL_FIT_RATIO * minRad + ROUNDING_RAD;
    if (minRad > MAX_MISFIT_RAD || readings.get(0).misfitRad() < MIN_IMPROVEMENT * goodRad) {
      return readings.get(0);
    }
    return readings.stream()
        .filter(paths -> paths.misfitRad() <= goodRad)
        .findFirst()
        .orElseThrow();
  }

  private static Stream<StatedPoses> readingsOf(StatedPoses stated) {
    return Stream.concat(Stream.of(stated), stated.inOtherOrder().stream());
  }

  private static ComparedPaths of(StatedPoses truth, StatedPoses estimate) {
    return new ComparedPaths(truth, estimate, new Accuracy(truth.poses(), estimate.poses()));
  }

  /**
   * Returns the smaller of the raw and the aligned orientation error, since a straight path leaves
   * the alignment's rotation free.
   */
  private double misfitRad() {
    return Math.min(accuracy.raw().rmsRad(), accuracy.aligned().rmsRad());
  }
}
