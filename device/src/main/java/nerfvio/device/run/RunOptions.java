package nerfvio.device.run;

import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.pipeline.Pace;
import nerfvio.estimator.geometry.PlanarPose;
import nerfvio.estimator.geometry.Se3;

/**
 * The options of one run that are not settings.
 *
 * @param folder where the run's files go
 * @param hintedMapFromImu a hint for the first pose
 * @param hintedMapFromBase the same for the robot's base
 * @param recording what the source reads, for the report
 */
public record RunOptions(
    Pace pace,
    Optional<Path> folder,
    Optional<Se3> hintedMapFromImu,
    Optional<PlanarPose> hintedMapFromBase,
    Optional<Path> recording) {
  public RunOptions(Pace pace, Optional<Path> folder, Optional<Se3> hintedMapFromImu) {
    this(pace, folder, hintedMapFromImu, Optional.empty(), Optional.empty());
  }

  /** Returns options with no files and no hint. */
  public static RunOptions of(Pace pace) {
    return new RunOptions(pace, Optional.empty(), Optional.empty());
  }
}
