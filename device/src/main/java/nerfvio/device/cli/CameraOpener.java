package nerfvio.device.cli;

import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.realsense.CameraSettings;
import nerfvio.drivers.realsense.RealSenseCamera;

/** Opens the live camera, as {@link RealSenseCamera#open} does. Tests plug a software device in. */
@FunctionalInterface
interface CameraOpener {
  RealSenseCamera open(CameraSettings settings, List<Path> calibrationFiles, boolean withDepth);
}
