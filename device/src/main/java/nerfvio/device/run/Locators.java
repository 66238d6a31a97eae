package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Optional;
import nerfvio.device.control.TagMemory;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MatchSettings;
import nerfvio.estimator.localization.TagLocator;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagLedger;
import nerfvio.models.compute.Backend;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.tag.SiteTags;
import nerfvio.models.uncertainty.MapUncertainty;
import nerfvio.models.update.LearnedFixes;

/** Builds the chosen matcher's locator or source of fixes for a map. */
public final class Locators {
  private Locators() {}

  /** Starts to choose between the CPU and the GPU, as the settings say. */
  public static ChosenBackend startBackend(SiteMap map, Settings settings) {
    return ChosenBackend.start(
        map,
        settings.compute(),
        settings.gpuField(),
        settings.device().gpuCache(),
        ThreadRole.GPU_START);
  }

  /** A locator that verifies by rendering, on the CPU. */
  public static MapLocator of(SiteMap map, Camera camera, Settings settings) {
    return of(map, Backend.CPU, camera, settings);
  }

  /** A locator that verifies by rendering, even if a run with these settings would not. */
  public static MapLocator of(SiteMap map, Backend backend, Camera camera, Settings settings) {
    return settings.map().matcher().newLocator(map, backend, camera, settings.map().features());
  }

  /** The source of a run's fixes. A map that lacks what the matcher needs is bad input. */
  public static FixSource source(
      SiteMap map, Backend backend, Camera camera, MatcherPlugin matcher, Settings settings) {
    return source(map, backend, camera, matcher, settings, new TagMemory(Optional.empty()));
  }

  /**
   * The same, with a ledger for the map's tags. They need a matcher that verifies what they name.
   */
  public static FixSource source(
      SiteMap map,
      Backend backend,
      Camera camera,
      MatcherPlugin matcher,
      Settings settings,
      TagLedger ledger) {
    requireFit(map, matcher);
    MatchSettings features = settings.map().features();
    List<Tag> tags = SiteTags.of(map).tags();
    FixSource surveyed =
        tags.isEmpty() || !matcher.verifiesFixes()
            ? matcher.newSource(map, backend, camera, features)
            : new TagLocator(matcher.newLocator(map, backend, camera, features), tags, ledger);
    FixSource source =
        map.learned().isEmpty() || !matcher.verifiesFixes()
            ? surveyed
            : new LearnedFixes(
                surveyed,
                map,
                camera,
                backend,
                (lens, renderer) -> matcher.newMatcher(lens, renderer, backend, features));
    MapUncertainty uncertainty = new MapUncertainty(map);
    return request ->
        source.answer(request).map(answer -> answer.withFix(uncertainty.addedTo(answer.fix())));
  }

  static void requireFit(SiteMap map, MatcherPlugin matcher) {
    require(
        matcher
            .requiredSection()
            .map(section -> map.hasSection(section.sectionName()))
            .orElse(true),
        "map.matcher is %1$s, but the map lacks one: add one with 'nerfvio map MAP --out MAP --set map.matcher=%1$s'"
            .formatted(matcher.name()));
  }
}
