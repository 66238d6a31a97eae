package nerfvio.device.mapping;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;
import org.jspecify.annotations.Nullable;

/** Localizes single images, from any camera, in a map. One thread uses an instance. */
final class ViewLocator {
  private final SiteMap map;
  private final LocatorFactory locators;
  private @Nullable MapLocator latest;

  ViewLocator(SiteMap map, LocatorFactory locators) {
    this.map = map;
    this.locators = locators;
  }

  /** Searches the whole map, with no pose hint. */
  Optional<Se3> search(GreyImage image, Camera camera) {
    return search(image, camera, Optional.empty());
  }

  /** Searches as a run does, in which a hint chooses between places that look alike. */
  Optional<Se3> search(GreyImage image, Camera camera, Optional<Se3> hint) {
    return locator(camera).search(image, hint).map(match -> refine(image, camera, match));
  }

  /** Refines a guess that is within some decimetres and degrees of the true pose. */
  Optional<Se3> align(GreyImage image, Camera camera, Se3 guess) {
    return requestFix(image, camera, FixRequest.Effort.ALIGN, guess)
        .map(match -> refine(image, camera, match));
  }

  /** Aligns a view from its own pose. */
  Optional<Se3> align(SurveyView view) {
    return view.load()
        .flatMap(pixels -> align(pixels.image(), view.camera(), view.mapFromCamera()));
  }

  /** A second render, from almost the right place, matches better than the first. */
  private Se3 refine(GreyImage image, Camera camera, MapMatch match) {
    return requestFix(image, camera, FixRequest.Effort.TRACK, match.fix().mapFromCamera())
        .orElse(match)
        .fix()
        .mapFromCamera();
  }

  private Optional<MapMatch> requestFix(
      GreyImage image, Camera camera, FixRequest.Effort effort, Se3 guess) {
    return locator(camera)
        .answer(new FixRequest(new CameraFrame(0, image), effort, Optional.of(guess)));
  }

  private MapLocator locator(Camera camera) {
    if (latest == null || !latest.camera().equals(camera)) {
      latest = locators.of(map, camera);
    }
    return latest;
  }
}
