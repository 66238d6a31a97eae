package nerfvio.device.update;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.models.map.SiteMap;

/** Makes the source of fixes that a run would use in a map. */
@FunctionalInterface
public interface FixSources {
  FixSource of(SiteMap map, Camera camera);
}
