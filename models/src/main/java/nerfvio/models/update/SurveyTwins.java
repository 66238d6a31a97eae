package nerfvio.models.update;

import java.util.function.BiFunction;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * Tells whether the survey has a second place like a given one. If only one of two identical rooms
 * has been learned at night, a night image from either matches only that one. So the survey's own
 * render of the place stands in for the image, and is searched for everywhere else. One thread uses
 * an instance.
 */
final class SurveyTwins {
  private static final int WIDTH_PX = 400;

  /** Nearer poses are of the same place. */
  private static final double APART_M = 1;

  /** A twin's background agrees at least this well, as that of a rival in a search does. */
  private static final double TWIN_BACKGROUND = 0.6;

  private final Camera camera;
  private final MapRenderer renderer;
  private final Matcher matcher;
  private final PoseProposer retrieval;

  SurveyTwins(
      SiteMap map,
      Camera fullCamera,
      Backend backend,
      BiFunction<Camera, MapRenderer, Matcher> matchers) {
    camera = fullCamera.downsampled(Math.max(1, fullCamera.width() / WIDTH_PX));
    renderer = map.newRenderer(backend::newRenderer);
    matcher = matchers.apply(camera, renderer);
    retrieval = map.newProposers(backend::newInference).get(0);
  }

  boolean hasTwin(Se3 mapFromCamera) {
    RayBatch rays = RayBatch.wholeImage(camera);
    renderer.render(mapFromCamera, rays);
    GreyImage image = rays.toImage(camera.width());
    Matcher.Frame frame = matcher.frame(image);
    return Stream.concat(
            retrieval.propose(image, camera).stream(),
            retrieval.proposeRivals(image, camera).stream())
        .filter(guess -> guess.distanceTo(mapFromCamera) > APART_M)
        .flatMap(guess -> frame.around(guess, retrieval.name()).stream())
        .anyMatch(
            match ->
                match.isConclusive()
                    && match.backgroundAgreement() >= TWIN_BACKGROUND
                    && match.fix().mapFromCamera().distanceTo(mapFromCamera) > APART_M);
  }
}
