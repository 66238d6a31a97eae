package nerfvio.drivers.recording;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.files.TextLines;

/** Guesses what an unsupported text file is, to add a hint to the error message. */
final class FormatHint {
  private static final String NUMBER = "[-+]?+[\\d.]++(?:[eE][-+]?+\\d++)?+";
  private static final Pattern GAP = Pattern.compile("[\\s,;]+");
  private static final Pattern IMAGE_ROW =
      Pattern.compile("(?i)" + NUMBER + "[\\s,;]++\\S+\\.(png|jpe?g|bmp|tiff?|pgm)");
  private static final Pattern KEY = Pattern.compile("[\"']?[A-Za-z][\\w.]*+[\"']?\\h*+[:=].*");

  private FormatHint() {}

  /** A sentence to append to the error message; empty if the file resembles no known format. */
  static String hint(Path file) {
    if (Files.isDirectory(file) || Signature.of(file) != Signature.OTHER) {
      return "";
    }
    if (CalibrationFiles.recognizes(file)) {
      return ". It seems to be a calibration, which goes after --calibration";
    }
    List<String> lines =
        TextLines.head(file).stream().map(String::strip).filter(line -> !line.isEmpty()).toList();
    if (lines.isEmpty()) {
      return ". It is empty";
    }
    return lines.stream()
        .flatMap(line -> ofLine(line).stream())
        .findFirst()
        .map(hint -> ". " + hint)
        .orElse("");
  }

  private static Optional<String> ofLine(String line) {
    if (line.startsWith("version https://git-lfs")) {
      return Optional.of("It is a pointer of Git LFS; fetch the file with 'git lfs pull'");
    }
    if (line.matches("(?i)<(!doctype )?html.*")) {
      return Optional.of("It is a web page; download the raw file");
    }
    if (line.equals("[image]")) {
      return Optional.of("It is ROS's ost.txt; give the ost.yaml that was saved with it");
    }
    if (IMAGE_ROW.matcher(line).matches()) {
      return Optional.of("It lists images; give the folder of the whole recording");
    }
    if (KEY.matcher(line).matches()) {
      return Optional.of("It has keys, but " + CalibrationFiles.NEEDED_KEYS);
    }
    List<String> cells = GAP.splitAsStream(line).toList();
    return cells.size() > 1 && cells.stream().allMatch(cell -> cell.matches(NUMBER))
        ? Optional.of(ofTable(cells.size()))
        : Optional.empty();
  }

  private static String ofTable(int columns) {
    return ("It is a table of " + columns + " columns, and a trajectory has 8: t x y z qx qy qz qw")
        + (columns == 7
            ? ". If it holds an IMU's samples, give the folder of the whole recording"
            : "");
  }
}
