package nerfvio.models.survey;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;

/** Reads views as keyframes. */
public final class KeyframeLoader {

  private static final double MAX_IMAGE_PIXELS = 1.1e6;
  private static final int MIN_SIDE_PX = 64;

  private record StereoRig(Camera camera, Camera partner, Se3 cameraFromPartner) {}

  private final Map<Camera, UnprojectionTable> rays = new ConcurrentHashMap<>();
  private final Map<StereoRig, StereoMatcher> matchers = new ConcurrentHashMap<>();

  private final double maxImagePixels;

  private KeyframeLoader(double maxImagePixels) {
    this.maxImagePixels = maxImagePixels;
  }

  /** The number of pixels that a view of this camera has once it is read. */
  static double pixels(Camera camera) {
    Camera read = camera.downsampled(downsampling(camera, MAX_IMAGE_PIXELS));
    return (double) read.width() * read.height();
  }

  /** Reads the views in parallel, and skips unreadable ones. Any thread may report progress. */
  public static List<TrainingKeyframe> read(List<SurveyView> chosen, DoubleConsumer progress) {
    return read(chosen, MAX_IMAGE_PIXELS, progress);
  }

  /** The same, with larger images reduced to this many pixels. */
  public static List<TrainingKeyframe> read(
      List<SurveyView> chosen, double maxImagePixels, DoubleConsumer progress) {
    require(
        chosen.stream()
            .map(SurveyView::camera)
            .allMatch(camera -> Math.min(camera.width(), camera.height()) >= MIN_SIDE_PX),
        "the survey's images must be at least " + MIN_SIDE_PX + " pixels wide and high");
    KeyframeLoader loader = new KeyframeLoader(maxImagePixels);
    AtomicInteger done = new AtomicInteger();
    return chosen.parallelStream()
        .flatMap(
            view -> {
              Optional<TrainingKeyframe> keyframe = view.load().map(p -> loader.keyframe(view, p));
              progress.accept(done.incrementAndGet() / (double) chosen.size());
              return keyframe.stream();
            })
        .toList();
  }

  private TrainingKeyframe keyframe(SurveyView view, SurveyView.Pixels pixels) {
    int downsampling = downsampling(view.camera(), maxImagePixels);
    Camera camera = view.camera().downsampled(downsampling);
    List<GreyImage> pyramid =
        IntStream.range(0, TrainingKeyframe.PYRAMID_LEVELS)
            .mapToObj(level -> pixels.image().downsampled(downsampling << level))
            .toList();
    Camera pinhole = Pinholes.covering(camera, So3.IDENTITY, camera.fx() / 2);
    return new TrainingKeyframe(
        camera,
        view.mapFromCamera(),
        rays.computeIfAbsent(camera, UnprojectionTable::new),
        pyramid,
        range(view.camera(), pixels, pinhole));
  }

  private RangeImage range(Camera camera, SurveyView.Pixels pixels, Camera pinhole) {
    if (pixels.depth().isPresent()) {
      return RangeImage.of(pixels.depth().get(), camera).resampled(pinhole, So3.IDENTITY);
    }
    if (pixels.partner().isEmpty()) {
      return RangeImage.unknown(pinhole);
    }
    SurveyView.StereoPartner partner = pixels.partner().get();
    return matchers
        .computeIfAbsent(
            new StereoRig(partner.pairedWith(), partner.camera(), partner.cameraFromPartner()),
            rig -> new StereoMatcher(rig.camera(), rig.partner(), rig.cameraFromPartner()))
        .match(pixels.image(), partner.image(), pinhole);
  }

  private static int downsampling(Camera camera, double maxImagePixels) {
    return (int) Math.ceil(Math.sqrt(camera.width() * (camera.height() / maxImagePixels)));
  }
}
