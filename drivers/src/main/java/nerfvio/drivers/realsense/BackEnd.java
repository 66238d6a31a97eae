package nerfvio.drivers.realsense;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Scanner;

/** How a build of librealsense reaches the camera: by libusb, or through the kernel's drivers. */
public enum BackEnd {
  RSUSB,
  KERNEL,
  UNKNOWN;

  /**
   * Finds the back end by its C++ class name, which even a stripped library contains. No API
   * reports it.
   *
   * @param library empty for the bundled one
   */
  public static BackEnd of(Optional<Path> library) {
    if (library.isEmpty()) {
      return KERNEL;
    }
    try (Scanner strings = new Scanner(library.get(), ISO_8859_1).useDelimiter("\0")) {
      while (strings.hasNext()) {
        String text = strings.next();
        if (text.contains("v4l_backend")) {
          return KERNEL;
        }
        if (text.contains("rs_backend_linux")) {
          return RSUSB;
        }
      }
      return UNKNOWN;
    } catch (IOException unreadable) {
      return UNKNOWN;
    }
  }
}
