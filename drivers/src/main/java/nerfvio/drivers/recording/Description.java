package nerfvio.drivers.recording;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.LensPlausibility;
import nerfvio.drivers.calibration.RigDescription;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.ColmapModel;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.dataset.PosedSet;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.files.StatedPoses;
import nerfvio.drivers.files.TextLines;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Summarizes a file for {@code info}: a recording, a posed set, a calibration, poses or an image.
 */
public final class Description {
  private final StringBuilder text = new StringBuilder();

  private Description() {}

  public static String of(Path path, List<Path> calibrationFiles, InputSettings settings) {
    Description description = new Description();
    StatedRig given = CalibrationFiles.read(calibrationFiles);
    if (!description.addPlainFile(path)) {
      try (OpenedInput source =
          OpenedInput.find(path, given, settings)
              .orElseThrow(
                  () ->
                      FileFaults.bad(
                          path,
                          "it is not a recording, a posed image set, a calibration, a trajectory or a map"
                              + FormatHint.hint(path)))) {
        source
            .posedSet()
            .ifPresentOrElse(
                set -> description.addSet(source, set),
                () -> description.text.append(RecordingDescription.of(source)));
      }
    }
    // Only the first line needs to name the file.
    return description
        .text
        .toString()
        .replace(" " + path + ": ", " ")
        .replace(" " + path + "/", " ");
  }

  private boolean addPlainFile(Path file) {
    if (Files.isDirectory(file)) {
      return false;
    }
    Signature signature = Signature.of(file);
    if (signature == Signature.IMAGE) {
      GreyImage image = ImageFiles.read(file);
      line(file + ": image of " + image.width() + "×" + image.height());
    } else if (signature == Signature.PLY) {
      line(file + ": PLY");
      TextLines.head(file).stream()
          .takeWhile(line -> !line.startsWith("end_header"))
          .filter(line -> line.startsWith("element "))
          .forEach(
              line -> field("Element", FileFaults.printable(line.replaceFirst("element ", ""))));
    } else if (signature == Signature.OTHER && CalibrationFiles.recognizes(file)) {
      line(file + ": calibration");
      StatedRig rig = CalibrationFiles.read(file);
      text.append(RigDescription.of(rig));
      rig.warnings().forEach(warning -> field("Warning", warning));
    } else if ((signature == Signature.OTHER || signature == Signature.JSON)
        && !ColmapModel.isPart(file)
        && PoseFiles.recognizes(file)) {
      StatedPoses stated = PoseFiles.readStated(file);
      List<TimedPose> poses = stated.poses().poses();
      line(file + ": trajectory");
      field(
          "Poses",
          poses.size()
              + ", "
              + RecordingDescription.span(
                  poses.get(0).stampNs(), poses.get(poses.size() - 1).stampNs()));
      field("Positions", extent(poses.stream().map(TimedPose::pose).toList()));
      field("First pose", "t x y z qx qy qz qw = " + PoseFiles.tumLine(poses.get(0)));
      stated
          .assumed()
          .ifPresent(
              order ->
                  field(
                      "Quaternion",
                      "no header names its order; " + order.columns() + " is assumed"));
    } else {
      return false;
    }
    return true;
  }

  private void addSet(OpenedInput source, PosedSet set) {
    List<PosedSet.PosedImage> listed =
        Stream.concat(set.posedImages().stream(), set.missing().stream()).toList();
    List<Camera> cameras = listed.stream().map(PosedSet.PosedImage::camera).distinct().toList();
    line(source.name() + ": " + set.format());
    field(
        "Images",
        listed.size()
            + " listed, "
            + set.missing().size()
            + " of them missing, "
            + listed.stream().filter(entry -> entry.depth().isPresent()).count()
            + " with depth");
    field(
        "Positions",
        extent(listed.stream().map(PosedSet.PosedImage::mapFromCamera).toList())
            + ", in the set's own units");
    line(
        (cameras.size() == 1 ? "Camera" : "The first of " + cameras.size() + " cameras")
            + ", with the first pixel's centre at (0, 0)");
    text.append(RigDescription.of(cameras.get(0)));
    LensPlausibility.about(cameras.get(0)).ifPresent(warning -> field("Warning", warning));
  }

  private static String extent(List<Se3> poses) {
    return IntStream.range(0, 3)
        .mapToObj(
            axis -> {
              DoubleSummaryStatistics range =
                  poses.stream()
                      .mapToDouble(pose -> pose.translation().get(axis))
                      .summaryStatistics();
              return "xyz".charAt(axis)
                  + " "
                  + Numbers.brief(range.getMin())
                  + " to "
                  + Numbers.brief(range.getMax());
            })
        .collect(Collectors.joining(", "));
  }

  private void field(String label, String value) {
    text.append(RigDescription.field(label, value));
  }

  private void line(String line) {
    text.append(line).append('\n');
  }
}
