package nerfvio.drivers.recording;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;

/**
 * A survey's view whose pixels are still on disk. A bad image is counted once, however often it is
 * read.
 */
final class StoredView implements SurveyView {
  /** The second stereo camera's image, and that camera's pose in the main camera's frame. */
  record Partner(CalibratedImage image, Se3 cameraFromPartner) {}

  private final CalibratedImage image;
  private final Se3 mapFromCamera;
  private final Optional<StoredImage> depth;
  private final Optional<Partner> partner;
  private final SkipCounter skips;
  private final Set<String> counted = ConcurrentHashMap.newKeySet(1);

  StoredView(
      CalibratedImage image,
      Se3 mapFromCamera,
      Optional<StoredImage> depth,
      Optional<Partner> partner,
      SkipCounter skips) {
    this.image = image;
    this.mapFromCamera = mapFromCamera;
    this.depth = depth;
    this.partner = partner;
    this.skips = skips;
  }

  CalibratedImage image() {
    return image;
  }

  Optional<Partner> partner() {
    return partner;
  }

  @Override
  public String name() {
    return image.image().name();
  }

  @Override
  public Camera camera() {
    return image.camera();
  }

  @Override
  public Se3 mapFromCamera() {
    return mapFromCamera;
  }

  @Override
  public boolean hasRange() {
    return depth.isPresent() || partner.isPresent();
  }

  @Override
  public Optional<Pixels> load() {
    return attempt(SkipCounter.BAD_IMAGE, image::read)
        .map(
            grey ->
                new Pixels(
                    grey,
                    depth.flatMap(
                        stored ->
                            attempt(
                                SkipCounter.BAD_DEPTH_IMAGE,
                                () -> DepthSynchronizer.read(stored, camera()))),
                    partner.flatMap(
                        other ->
                            attempt(
                                SkipCounter.BAD_STEREO_IMAGE,
                                () ->
                                    new StereoPartner(
                                        other.image().read(),
                                        other.image().camera(),
                                        other.cameraFromPartner(),
                                        camera())))));
  }

  private <T> Optional<T> attempt(String cause, Supplier<T> reading) {
    try {
      return Optional.of(reading.get());
    } catch (BadInputException fault) {
      if (counted.add(cause)) {
        skips.count(cause, fault);
      }
      return Optional.empty();
    }
  }
}
