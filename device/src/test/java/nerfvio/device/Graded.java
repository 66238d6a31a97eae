package nerfvio.device;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.mqtt.PoseJson;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.simulator.metrics.Accuracy;
import nerfvio.simulator.metrics.Consistency;

/** A run's {@code poses.jsonl} beside the truth. */
public record Graded(Trajectory truth, List<PoseEstimate> poses) {
  public static Graded read(Path truth, Path folder) throws IOException {
    return new Graded(
        PoseFiles.read(truth),
        Files.readAllLines(folder.resolve("poses.jsonl")).stream()
            .map(line -> PoseJson.parse(line).estimate())
            .toList());
  }

  public Accuracy accuracy() {
    return new Accuracy(
        truth,
        new Trajectory(
            poses.stream()
                .map(pose -> new TimedPose(pose.stampNs(), pose.parentFromChild()))
                .toList()));
  }

  public Consistency consistency() {
    return Consistency.of(truth, poses);
  }

  /** With no alignment. */
  public double worstErrorM() {
    return poses.stream()
        .mapToDouble(
            pose ->
                truth
                    .at(pose.stampNs(), Long.MAX_VALUE)
                    .map(pose.parentFromChild()::distanceTo)
                    .orElse(0.0))
        .max()
        .orElseThrow();
  }
}
