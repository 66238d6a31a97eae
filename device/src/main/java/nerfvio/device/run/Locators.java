package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatcherKind;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.models.compute.Backend;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.relocalization.Regressors;

/** Joins a map to the code that locates a camera in it. */
public final class Locators {
  private Locators() {}

  /** Starts to choose between the CPU and the GPU, as the settings say. */
  public static ChosenBackend startBackend(SiteMap map, Settings settings) {
    return ChosenBackend.start(map, settings.compute(), settings.device().gpuCache());
  }

  /** On the CPU. */
  public static MapLocator of(SiteMap map, Camera camera, Settings settings) {
    return of(map, Backend.CPU, camera, settings);
  }

  /** One that verifies by rendering: with features, unless the settings ask for NID. */
  public static MapLocator of(SiteMap map, Backend backend, Camera camera, Settings settings) {
    return of(map, backend, camera, settings.map().matcher(), settings);
  }

  private static MapLocator of(
      SiteMap map, Backend backend, Camera camera, MatcherKind matcher, Settings settings) {
    MapRenderer renderer = map.newRenderer(backend::newRenderer);
    List<PoseProposer> proposers = map.newProposers(backend::newInference);
    return matcher == MatcherKind.NID
        ? new MapLocator(camera, renderer, proposers)
        : new MapLocator(
            camera, renderer, backend.newCellSimilarity(), proposers, settings.map().features());
  }

  /** What a run gets its fixes from. */
  public static FixSource source(
      SiteMap map, Backend backend, Camera camera, MatcherKind matcher, Settings settings) {
    if (matcher != MatcherKind.REGRESSOR) {
      return of(map, backend, camera, matcher, settings);
    }
    requireFit(map, matcher);
    Regressors regressors = map.newRegressors(backend::newInference).orElseThrow();
    return request -> regressors.fix(request.frame().image(), camera, request.guess());
  }

  static void requireFit(SiteMap map, MatcherKind matcher) {
    require(
        matcher != MatcherKind.REGRESSOR || map.hasAllRegressors(),
        "map.matcher is regressor, but the map lacks one: add one with 'nerfvio map MAP --out MAP --set map.matcher=regressor'");
  }
}
