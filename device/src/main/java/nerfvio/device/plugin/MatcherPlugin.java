package nerfvio.device.plugin;

import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixMethod;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;
import nerfvio.models.plan.TileOccupancy;

/**
 * One choice of the setting {@code map.matcher}. A module adds a matcher with a public class that
 * implements {@link #name} and {@link #newMatcher}, and a line in {@code META-INF/services}.
 * Threads share the one instance.
 */
public interface MatcherPlugin extends FixMethod {
  /** The setting's value, in lower case. A request to a map server carries it too. */
  String name();

  /** Makes the matcher that measures a frame's pose against renders of the map. */
  Matcher newMatcher(Camera camera, MapRenderer map, Backend backend, MatchSettings settings);

  /** Makes a locator that verifies guesses with {@link #newMatcher}. Checks of a survey use it. */
  default MapLocator newLocator(
      SiteMap map, Backend backend, Camera camera, MatchSettings settings) {
    return new MapLocator(
        camera,
        newMatcher(camera, map.newRenderer(backend::newRenderer), backend, settings),
        map.newProposers(backend::newInference),
        TileOccupancy.newSearch(map));
  }

  /** Makes the source of a run's fixes. The map has the {@link #requiredSection}. */
  default FixSource newSource(SiteMap map, Backend backend, Camera camera, MatchSettings settings) {
    return newLocator(map, backend, camera, settings);
  }

  /** Whether the source checks its fixes against renders, and so can tell one map from another. */
  default boolean verifiesFixes() {
    return true;
  }

  /** The section that the matcher needs in every tile, if any. {@code map} trains it. */
  default Optional<TrainedSection> requiredSection() {
    return Optional.empty();
  }

  /** A kind of {@link TileSection}, and its training. */
  interface TrainedSection {
    String sectionName();

    /** The photographs are posed in the map, and may be none. */
    TileSection train(
        Tile tile, List<SurveyView> photographs, TrainingBudget budget, DoubleConsumer progress);
  }
}
