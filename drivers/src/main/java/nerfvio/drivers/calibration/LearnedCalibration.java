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
 * What runs have learned of a rig, and the stated calibration from which they started. Its file is
 * Kalibr's camchain and IMU in one, after a version and a checksum.
 */
public record LearnedCalibration(Calibration learned, Calibration stated) {
  private static final int VERSION = 1;
  private static final String STATED = "learned_from";
  private static final Pattern HEAD = Pattern.compile("format_version: ([0-9]{1,9})\n");

  /** Empty if a newer release wrote the file. A damaged one is bad input. */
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
          require(text.equals(sealed(body)), "it is damaged or was edited: its checksum is wrong");
          return Optional.of(
              new LearnedCalibration(
                  parse(body), parse(YamlFiles.parse(body).path(STATED).toString())));
        });
  }

  /** Replaces the file atomically. */
  public void write(Path file) {
    AtomicFile.writeText(file, sealed(textOf(learned) + STATED + ":\n" + textOf(stated).indent(2)));
  }

  private static Calibration parse(String yaml) {
    return CalibrationFiles.parse(yaml, "its calibration").calibration();
  }

  private static String textOf(Calibration calibration) {
    return CalibrationText.camchain(calibration) + CalibrationText.imu(calibration);
  }

  private static String sealed(String body) {
    CRC32 checksum = new CRC32();
    checksum.update(body.getBytes(UTF_8));
    return "format_version: " + VERSION + "\ncrc32: " + checksum.getValue() + "\n" + body;
  }
}
