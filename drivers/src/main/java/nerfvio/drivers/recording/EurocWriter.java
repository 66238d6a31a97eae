package nerfvio.drivers.recording;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;

/**
 * Writes a recording as an EuRoC folder, with Kalibr's two files and groundtruth.txt beside mav0.
 * An image is listed only once it is written, so a recording that ends in a crash can be replayed.
 * Thread-safe; each stream's stamps must increase.
 */
public final class EurocWriter implements AutoCloseable {
  private static final String IMAGE_HEADER = "#timestamp [ns],filename";
  private static final String IMU_HEADER =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]";

  private static final String WHEEL_HEADER =
      "#timestamp [ns],v_x [m s^-1],v_y [m s^-1],v_z [m s^-1],w_x [rad s^-1],w_y [rad s^-1],w_z [rad s^-1]";

  private final Path folder;
  private final Map<String, Writer> tables = new LinkedHashMap<>();

  private EurocWriter(Path folder) {
    this.folder = folder;
  }

  /** Starts a recording in a folder that holds none yet. */
  public static EurocWriter create(Path folder, Calibration calibration) {
    requireFree(folder);
    AtomicFile.writeText(
        folder.resolve("camchain-imucam.yaml"), CalibrationText.camchain(calibration));
    AtomicFile.writeText(folder.resolve("imu.yaml"), CalibrationText.imu(calibration));
    AtomicFile.writeText(
        folder.resolve("mav0/cam0/sensor.yaml"), CalibrationText.eurocCamera(calibration));
    AtomicFile.writeText(
        folder.resolve("mav0/imu0/sensor.yaml"), CalibrationText.eurocImu(calibration));
    return new EurocWriter(folder);
  }

  public static void requireFree(Path folder) {
    if (Files.exists(folder.resolve("mav0"))) {
      throw FileFaults.bad(
          folder, "it already holds a recording; remove it or choose another folder");
    }
  }

  public void write(SensorSample sample) {
    if (sample instanceof CameraFrame frame) {
      writeImage("mav0/cam0/", frame.stampNs(), ImageFiles.encodePng(frame.image()));
    } else if (sample instanceof ImuSample imu) {
      appendRow(
          "mav0/imu0/data.csv",
          IMU_HEADER,
          imu.stampNs() + cells(imu.gyroRadPerS()) + cells(imu.accelMPerS2()));
    } else if (sample instanceof WheelSample wheel) {
      appendRow(
          "mav0/wheel0/data.csv",
          WHEEL_HEADER,
          wheel.stampNs() + cells(wheel.linearMPerS()) + cells(wheel.angularRadPerS()));
    }
  }

  /** Writes a depth image that is registered to the frame with this stamp. */
  public void writeDepth(long stampNs, DepthImage depth) {
    writeImage("mav0/depth0/", stampNs, ImageFiles.encodePng(depth));
  }

  /** Writes a ground-truth pose of the IMU, stamped on the IMU's clock. */
  public void writeTruth(TimedPose pose) {
    appendRow("groundtruth.txt", "# timestamp tx ty tz qx qy qz qw", PoseFiles.tumLine(pose));
  }

  @Override
  public synchronized void close() {
    try {
      for (Writer table : tables.values()) {
        table.close();
      }
    } catch (IOException error) {
      throw failure(error);
    }
  }

  private void writeImage(String sensor, long stampNs, byte[] png) {
    String name = stampNs + ".png";
    try {
      Files.write(Files.createDirectories(folder.resolve(sensor + "data")).resolve(name), png);
      appendRow(sensor + "data.csv", IMAGE_HEADER, stampNs + "," + name);
      flush();
    } catch (IOException error) {
      throw failure(error);
    }
  }

  private synchronized void appendRow(String file, String header, String row) {
    try {
      Writer table = tables.get(file);
      if (table == null) {
        Path path = folder.resolve(file).toAbsolutePath();
        Files.createDirectories(Objects.requireNonNull(path.getParent()));
        table = Files.newBufferedWriter(path);
        tables.put(file, table);
        table.write(header + "\n");
      }
      table.write(row + "\n");
    } catch (IOException error) {
      throw failure(error);
    }
  }

  private synchronized void flush() throws IOException {
    for (Writer table : tables.values()) {
      table.flush();
    }
  }

  private static String cells(Vec3 vector) {
    return "," + vector.x() + "," + vector.y() + "," + vector.z();
  }

  private UncheckedIOException failure(IOException error) {
    return new UncheckedIOException(FileFaults.unwritable(folder, error), error);
  }
}
