package nerfvio.device.pipeline;

import java.util.function.Function;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;

/**
 * A map in memory, which may be loaded before the camera's calibration is known.
 *
 * @param locatorFor is called on the map's thread
 */
public record LoadedMap(String name, Function<Camera, FixSource> locatorFor) {}
