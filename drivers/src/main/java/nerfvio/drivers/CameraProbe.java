package nerfvio.drivers;

import java.nio.file.Path;
import java.util.Optional;

/**
 * What can be learnt of the library and the camera without streaming.
 *
 * @param libraryVersion empty if none could be loaded
 * @param libraryFile empty for the bundled library
 * @param problem what would keep the driver from streaming with these settings, and how to mend it
 */
public record CameraProbe(
    Optional<String> libraryVersion,
    Optional<Path> libraryFile,
    Optional<DeviceInfo> unit,
    Optional<String> problem) {}
