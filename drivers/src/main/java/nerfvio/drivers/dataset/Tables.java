package nerfvio.drivers.dataset;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.StampedTable;
import nerfvio.drivers.files.VectorColumns;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/** Reads the text tables of folder recordings: image lists, IMU samples and wheel samples. */
final class Tables {
  private static final int[] FIRST_VECTOR = {1, 2, 3};
  private static final int[] SECOND_VECTOR = {4, 5, 6};

  private record Listed(long stampNs, Path file) {}

  private Tables() {}

  /**
   * Rows of a stamp and a file's name in {@code folder}; empty if there is no such list. A data set
   * is often trimmed without updating its lists, so any number of the files may be missing.
   *
   * @param cause the {@link SkipCounter} cause for bad rows and missing files
   */
  static Optional<Cursor<StoredImage.Stamped>> images(
      Path list, Path folder, double depthUnitM, SkipCounter skips, String cause) {
    if (!Files.exists(list)) {
      return Optional.empty();
    }
    StampedTable table = StampedTable.open(list, 2, 2);
    Cursor<Listed> listed =
        Cursor.of(table::next, table::close)
            .parsed(
                row -> new Listed(table.stampNs(row), ImageFile.resolve(folder, row.text(1))),
                skips,
                cause);
    return Optional.of(
        Cursor.of(
            () -> {
              Listed row = listed.next();
              for (; row != null && !Files.exists(row.file()); row = listed.next()) {
                skips.count(
                    cause,
                    FileFaults.name(row.file())
                        + ": no such file, though it is listed; all such images are left out");
              }
              return row == null
                  ? null
                  : new StoredImage.Stamped(row.stampNs(), new ImageFile(row.file(), depthUnitM));
            },
            listed::close));
  }

  /** Rows of a stamp, a gyro's and an accelerometer's reading, unless the header says otherwise. */
  static Optional<Cursor<ImuSample>> imu(Path list, SkipCounter skips) {
    if (!Files.exists(list)) {
      return Optional.empty();
    }
    StampedTable table = StampedTable.open(list, 7, 0.2);
    int[] gyro =
        VectorColumns.columns(
                table.header(), "w|g|omega|gyr|gyro|gyroscope|angular_velocity", "xyz")
            .orElse(FIRST_VECTOR);
    int[] accel =
        VectorColumns.columns(
                table.header(), "a|alpha|acc|accel|accelerometer|linear_acceleration", "xyz")
            .orElse(SECOND_VECTOR);
    return Optional.of(
        Cursor.of(table::next, table::close)
            .parsed(
                row -> new ImuSample(table.stampNs(row), row.vector(gyro), row.vector(accel)),
                skips,
                SkipCounter.BAD_IMU_SAMPLE));
  }

  /** Rows of a stamp, a linear and an angular velocity. */
  static Optional<Cursor<WheelSample>> wheels(Path list, SkipCounter skips) {
    if (!Files.exists(list)) {
      return Optional.empty();
    }
    StampedTable table = StampedTable.open(list, 7, 2);
    return Optional.of(
        Cursor.of(table::next, table::close)
            .parsed(row -> wheel(table, row), skips, SkipCounter.BAD_WHEEL_SAMPLE));
  }

  private static WheelSample wheel(StampedTable table, StampedTable.Row row) {
    long stampNs = table.stampNs(row);
    Vec3 linear = row.vector(FIRST_VECTOR);
    Vec3 angular = row.vector(SECOND_VECTOR);
    try {
      return new WheelSample(stampNs, linear, angular);
    } catch (BadInputException fault) {
      throw fault.at(row.place());
    }
  }
}
