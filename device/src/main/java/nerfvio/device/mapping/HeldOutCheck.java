package nerfvio.device.mapping;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.device.report.HeldOutView;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;

/** Tries a new map on views that it was not built from. */
final class HeldOutCheck {
  private static final int MOST_VIEWS_A_TILE = 24;

  /** The PSNR is taken from a lattice of about so many pixels across. */
  private static final int PIXELS_ACROSS = 200;

  /** Wide, since the survey's own pose is not the truth either. */
  private static final double SAME_PLACE_M = 0.25;

  private static final double SAME_PLACE_RAD = Math.toRadians(6);

  private final MapRenderer renderer;
  private final ViewLocator locator;

  /** Larger where the survey's size shows that its unit is far less than a metre. */
  private final double samePlaceM;

  private HeldOutCheck(SiteMap map, List<SurveyView> held, LocatorFactory locators) {
    samePlaceM =
        held.stream()
            .mapToDouble(
                view -> 0.01 * view.mapFromCamera().distanceTo(held.get(0).mapFromCamera()))
            .reduce(SAME_PLACE_M, Math::max);
    renderer = map.newRenderer();
    locator = new ViewLocator(map, locators);
  }

  /** Of an even sample of the views, as many as suit the survey's number of tiles. */
  static List<HeldOutView> of(
      SiteMap map, List<SurveyView> held, int tiles, LocatorFactory locators) {
    HeldOutCheck check = new HeldOutCheck(map, held, locators);
    int count = Math.min(held.size(), MOST_VIEWS_A_TILE * tiles);
    return IntStream.range(0, count)
        .mapToObj(i -> held.get(i * held.size() / count))
        .flatMap(view -> view.load().map(pixels -> check.grade(view, pixels.image())).stream())
        .toList();
  }

  private HeldOutView grade(SurveyView view, GreyImage image) {
    Se3 given = view.mapFromCamera();
    Optional<Se3> found =
        locator
            .search(image, view.camera())
            .filter(
                pose ->
                    pose.distanceTo(given) < samePlaceM && pose.angleToRad(given) < SAME_PLACE_RAD);
    Se3 pose = found.or(() -> locator.align(image, view.camera(), given)).orElse(given);
    RenderComparison comparison = compare(image, view.camera(), pose);
    return new HeldOutView(
        view.name(),
        pose,
        found.isPresent(),
        comparison.coverage(),
        comparison.psnrDb(),
        comparison.sideBySide());
  }

  /** Single pixels at full sharpness, not averages, which would flatter the map. */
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
