package nerfvio.device.pipeline;

import java.util.function.Function;
import java.util.function.ToLongFunction;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.sensor.Nanos;

/**
 * A map in memory, which may be loaded before the camera's calibration is known.
 *
 * @param locatorFor is called on the map's thread
 * @param replayDueNs gives the first frame stamp at which a flat-out replay takes a request's
 *     answer
 */
public record LoadedMap(
    MapIdentity identity,
    Function<Camera, FixSource> locatorFor,
    ToLongFunction<FixRequest> replayDueNs) {
  public LoadedMap(MapIdentity identity, Function<Camera, FixSource> locatorFor) {
    this(identity, locatorFor, LoadedMap::usualDueNs);
  }

  public LoadedMap(String name, Function<Camera, FixSource> locatorFor) {
    this(MapIdentity.named(name), locatorFor);
  }

  public String name() {
    return identity.name();
  }

  /** When the answer is due from a map thread that nothing holds up. */
  public static long usualDueNs(FixRequest request) {
    return request.frame().stampNs() + Nanos.ofSeconds(request.effort().replayDelayS());
  }
}
