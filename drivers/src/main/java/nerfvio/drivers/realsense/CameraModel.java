package nerfvio.drivers.realsense;

import java.util.Arrays;
import java.util.regex.Pattern;
import nerfvio.drivers.realsense.CameraSettings.Imager;

/**
 * The cameras that the driver takes. They go by librealsense's name for them, since a D456 has a
 * D455's USB id.
 */
enum CameraModel {
  D455(true),
  /** A D455 in a sealed case. */
  D456(true),
  D435I(false);

  private final boolean hasGlobalColourShutter;

  CameraModel(boolean hasGlobalColourShutter) {
    this.hasGlobalColourShutter = hasGlobalColourShutter;
  }

  /** Throws a {@link CameraFault} that names the camera, unless this imager of it is supported. */
  static void requireSupported(String name, Imager imager) {
    CameraModel model =
        Arrays.stream(values())
            .filter(each -> each.isNamedIn(name))
            .findFirst()
            .orElseThrow(() -> new CameraFault(refusal(name)));
    if (imager == Imager.COLOUR && !model.hasGlobalColourShutter) {
      throw new CameraFault(
          "the colour imager of the "
              + name
              + " has a rolling shutter; set camera.imager to infrared");
    }
  }

  /** A final F stands for a filter in front of the infrared imagers. */
  private boolean isNamedIn(String name) {
    return Pattern.compile("(?i)\\b" + name() + "F?\\b").matcher(name).find();
  }

  private static String refusal(String name) {
    // Over USB a D457 calls itself a D455.
    return name.contains("D457")
        ? "the " + name + " is not supported over GMSL; connect it by USB"
        : "the " + name + " is not supported; use a D455, a D456 or a D435i";
  }
}
