package nerfvio.drivers.calibration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.sensor.Calibration;

/**
 * The result of online calibration, and the stated calibration from which it started. The file
 * holds a version, a checksum, and then Kalibr's camchain and IMU sections.
 */
public record LearnedCalibration(Calibration learned, Calibration stated) {
  private static final int VERSION = 1;
  private static final String STATED = "learned_from";
  private static final Pattern HEAD = Pattern.compile("format_version: ([0-9]{1,9})\n");

  /** Reads the file; empty if a newer release wrote it. A damaged file is bad input. */
  public static Optional<LearnedCalibration> read(Path file) {
    String text = TextLines.readAll(file, Limits.YAML_CHARS);
    Matcher head = HEAD.matcher(text);
    if (head.lookingAt() && Integer.parseInt(head.group(1)) > VERSION) {
      return Optional.empty();
    }
    String body = text.substring(Math.max(text.indexOf("cam0:"), 0));
    return FileFaults.in(
        file,
        () -> {
          require(
              text.equals(withChecksum(body)),
              "it is damaged or was edited: its checksum is wrong");
          return Optional.of(
              new LearnedCalibration(
                  parse(body), parse(YamlFiles.parse(body).path(STATED).toString())));
        });
  }

  /** Replaces the file atomically. */
  public void write(Path file) {
    AtomicFile.writeText(
        file, withChecksum(textOf(learned) + STATED + ":\n" + textOf(stated).indent(2)));
  }

  private static Calibration parse(String yaml) {
    return CalibrationFiles.parse(yaml, "its calibration").calibration();
  }

  private static String textOf(Calibration calibration) {
    return CalibrationText.camchain(calibration) + CalibrationText.imu(calibration);
  }

  private static String withChecksum(String body) {
    CRC32 checksum = new CRC32();
    checksum.update(body.getBytes(UTF_8));
    return "format_version: " + VERSION + "\ncrc32: " + checksum.getValue() + "\n" + body;
  }
}
