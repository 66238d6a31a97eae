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
  /** An estimate that is worth grading turns further from the truth only by a convention. */
  private static final double AGREEING_RAD = Math.toRadians(20);

  /** Another order must fit so many times better than the assumed one. */
  private static final double CONVINCING = 4;

  /** Fewer changes are preferred unless more fit better by this factor. */
  private static final double AS_GOOD = 1.5;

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
    if (chosen.misfitRad() > AGREEING_RAD) {
      warnings.accept(
          String.format(
              Locale.ROOT,
              "the orientations differ by %.0f°, aligned or not. Check that both files give the pose of the same body, not its inverse, and the order of their quaternions",
              Math.toDegrees(chosen.misfitRad())));
    }
    return chosen;
  }

  /** The assumed reading comes first. */
  private static ComparedPaths choose(List<ComparedPaths> readings) {
    double leastRad = readings.stream().mapToDouble(ComparedPaths::misfitRad).min().orElseThrow();
    double goodRad = AS_GOOD * leastRad + ROUNDING_RAD;
    if (leastRad > AGREEING_RAD || readings.get(0).misfitRad() < CONVINCING * goodRad) {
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

  /** On a straight path the alignment may turn freely, so the raw error counts too. */
  private double misfitRad() {
    return Math.min(accuracy.raw().rmsRad(), accuracy.aligned().rmsRad());
  }
}
