package nerfvio.device.mapping;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import nerfvio.device.report.HeldOutView;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;

/** Evaluates a new map on views that it was not built from. */
final class HeldOutCheck {
  private static final int VIEWS_OF_FIRST_TILE = 24;
  private static final int VIEWS_PER_FURTHER_TILE = 6;

  /** The PSNR is computed on a subsample of about this many pixels across. */
  private static final int PIXELS_ACROSS = 200;

  /** These tolerances are wide, since the survey's own poses are not ground truth either. */
  private static final double SAME_PLACE_M = 0.25;

  private static final double SAME_PLACE_RAD = Math.toRadians(6);

  private final MapRenderer renderer;
  private final ViewLocator locator;

  /** The position tolerance. It grows with the survey's extent, for units far below a metre. */
  private final double samePlaceM;

  private HeldOutCheck(SiteMap map, List<SurveyView> heldOut, LocatorFactory locators) {
    samePlaceM =
        heldOut.stream()
            .mapToDouble(
                view -> 0.01 * view.mapFromCamera().distanceTo(heldOut.get(0).mapFromCamera()))
            .reduce(SAME_PLACE_M, Math::max);
    renderer = map.newRenderer();
    locator = new ViewLocator(map, locators);
  }

  /** Evaluates an evenly spaced sample of the views on all cores. Its size grows with the tiles. */
  static List<HeldOutView> of(
      SiteMap map, List<SurveyView> heldOut, int tiles, LocatorFactory locators) {
    Map<Thread, HeldOutCheck> checks = new ConcurrentHashMap<>();
    Supplier<HeldOutCheck> own =
        () ->
            checks.computeIfAbsent(
                Thread.currentThread(), thread -> new HeldOutCheck(map, heldOut, locators));
    int count =
        Math.min(heldOut.size(), VIEWS_OF_FIRST_TILE + VIEWS_PER_FURTHER_TILE * (tiles - 1));
    return IntStream.range(0, count)
        .parallel()
        .mapToObj(i -> heldOut.get(i * heldOut.size() / count))
        .flatMap(
            view -> view.load().map(pixels -> own.get().evaluate(view, pixels.image())).stream())
        .toList();
  }

  private HeldOutView evaluate(SurveyView view, GreyImage image) {
    Se3 given = view.mapFromCamera();
    Predicate<Se3> isRight =
        pose -> pose.distanceTo(given) < samePlaceM && pose.angleToRad(given) < SAME_PLACE_RAD;
    Optional<Se3> unaided = locator.search(image, view.camera());
    // A hint that faces backwards cannot be aligned from. It only chooses among proposed places.
    Optional<Se3> hint =
        Optional.of(given.times(new Se3(So3.exp(Vec3.Y.times(Math.PI)), Vec3.ZERO)));
    Optional<Se3> found =
        unaided.or(() -> locator.search(image, view.camera(), hint)).filter(isRight);
    Outcome outcome =
        found.isEmpty()
            ? Outcome.NOT_FOUND
            : unaided.isPresent() ? Outcome.FOUND : Outcome.NEEDS_HINT;
    Se3 pose = found.or(() -> locator.align(image, view.camera(), given)).orElse(given);
    RenderComparison comparison = compare(image, view.camera(), pose);
    return new HeldOutView(
        view.name(),
        pose,
        outcome,
        comparison.coverage(),
        comparison.psnrDb(),
        comparison.sideBySide());
  }

  /** Compares single pixels at full sharpness, since averaging pixels would inflate the PSNR. */
  private RenderComparison compare(GreyImage image, Camera camera, Se3 mapFromCamera) {
    int stride = Math.max(1, image.width() / PIXELS_ACROSS);
    int width = image.width() / stride;
    byte[] pixels = new byte[width * (image.height() / stride)];
    RayBatch rays = new RayBatch(pixels.length, 1 / camera.fx());
    for (int i = 0; i < pixels.length; i++) {
      int u = i % width * stride;
      int v = i / width * stride;
      pixels[i] = (byte) image.get(u, v);
      Vec2 ray = camera.unproject(new Vec2(u, v));
      rays.add(ray.x(), ray.y());
    }
    renderer.render(mapFromCamera, rays);
    return RenderComparison.of(new GreyImage(width, pixels.length / width, pixels), rays);
  }
}
