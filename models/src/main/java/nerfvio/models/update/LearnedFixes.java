package nerfvio.models.update;

import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.IntegrityMonitor;
import nerfvio.estimator.localization.MapLocator;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.localization.Refutation;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;
import nerfvio.models.update.LearnedLayers.Layer;
import org.jspecify.annotations.Nullable;

/**
 * The source of fixes in a map that has learned tiles. The survey is always asked first, so
 * wherever it matches well a run does as it did before the update. Elsewhere one learned tile is
 * tried too.
 */
public final class LearnedFixes implements FixSource {
  /** With fewer inliers, the survey's fix rests on its depth, which may be that of moved goods. */
  private static final int LASTING_INLIERS = 12;

  /**
   * A learned tile needs to match this much better than the survey, since it is posed second-hand.
   */
  private static final double SURVEY_WEIGHT = 1.5;

  private static final double SOUND_BACKGROUND = 0.5;

  private final FixSource survey;
  private final Camera camera;
  private final LearnedLayers layers;
  private final LearnedMatcher learned;
  private final MapLocator learnedSearch;
  private final Supplier<SurveyTwins> newTwins;
  private @Nullable SurveyTwins twins;

  /** Which of the near tiles is tried. It moves on after each match that is weak or stale. */
  private int turn;

  /** The matchers are of the kind that {@code survey} uses. */
  public LearnedFixes(
      FixSource survey,
      SiteMap map,
      Camera camera,
      Backend backend,
      BiFunction<Camera, MapRenderer, Matcher> matchers) {
    this.survey = survey;
    this.camera = camera;
    layers = new LearnedLayers(map.learned(), backend::newRenderer);
    learned = new LearnedMatcher(layers, renderer -> matchers.apply(camera, renderer));
    // A learned tile has no trained network, so only retrieval proposes.
    learnedSearch =
        new MapLocator(camera, learned, new SiteMap(map.learned()).newProposers().subList(0, 1));
    newTwins = () -> new SurveyTwins(map, camera, backend, matchers);
  }

  @Override
  public Optional<? extends FixResponse> answer(FixRequest request) {
    if (request.effort() == FixRequest.Effort.SEARCH || request.guess().isEmpty()) {
      Optional<? extends FixResponse> surveyed = survey.answer(request);
      return surveyed.isPresent() ? surveyed : search(request);
    }
    List<Layer> near = layers.near(request.guess().get());
    Optional<? extends FixResponse> surveyed = survey.answer(request);
    if (near.isEmpty()
        || surveyed.orElse(null) instanceof Refutation
        || isGood(surveyed, request)) {
      return surveyed;
    }
    Optional<MapMatch> match = learned.answer(near.get(Math.floorMod(turn, near.size())), request);
    if (near.size() > 1 && !isGood(match, request)) {
      turn++;
    }
    return beatsSurvey(match, surveyed, request)
        ? match.map(own -> posedByWhatLasts(own, surveyed))
        : surveyed;
  }

  private Optional<MapMatch> search(FixRequest request) {
    return learnedSearch
        .search(request.frame().image(), request.guess())
        .filter(match -> match.origin().equals(MapMatch.HINT) || !hasTwin(match));
  }

  private boolean hasTwin(MapMatch match) {
    if (twins == null) {
      twins = newTwins.get();
    }
    return twins.hasTwin(match.fix().mapFromCamera());
  }

  /**
   * The corners that still match the survey lie on what has lasted, such as walls, racks and floor
   * marks. Where they give the same pose more precisely, the learned tile only vouches for it.
   */
  private static MapMatch posedByWhatLasts(
      MapMatch match, Optional<? extends FixResponse> surveyed) {
    return surveyed.orElse(null) instanceof MapMatch old
            && old.inlierPixels().size() >= LASTING_INLIERS
            && old.fix().covariance().positionRmsM() < match.fix().covariance().positionRmsM()
            && !IntegrityMonitor.isJump(old.fix().mapFromCamera(), match.fix().mapFromCamera())
        ? match.withFix(old.fix())
        : match;
  }

  /** Takes a survey's answer that is weak or stale. */
  private boolean beatsSurvey(
      Optional<MapMatch> match, Optional<? extends FixResponse> surveyed, FixRequest request) {
    if (isConclusive(surveyed)) {
      return isConclusive(match)
          && SURVEY_WEIGHT * changedShare(match, request) < changedShare(surveyed, request);
    }
    return isConclusive(match)
        || overrules(match, surveyed)
        || merit(match) > SURVEY_WEIGHT * merit(surveyed);
  }

  private static boolean isConclusive(Optional<? extends FixResponse> answer) {
    return answer.orElse(null) instanceof MapMatch match && match.isConclusive();
  }

  private boolean isGood(Optional<? extends FixResponse> answer, FixRequest request) {
    return isConclusive(answer) && changedShare(answer, request) <= ViewChange.STALE_SHARE;
  }

  private double changedShare(Optional<? extends FixResponse> answer, FixRequest request) {
    return answer.orElse(null) instanceof MapMatch match
        ? ViewChange.of(request.frame(), camera, match.coarse()).changedShare()
        : 1;
  }

  /**
   * The survey may fit goods where they used to stand, and then its background fits badly. A tile
   * that puts the camera elsewhere with a better background has seen them since.
   */
  private static boolean overrules(
      Optional<MapMatch> match, Optional<? extends FixResponse> surveyed) {
    return match.isPresent()
        && surveyed.orElse(null) instanceof MapMatch old
        && old.backgroundAgreement() < Math.min(SOUND_BACKGROUND, match.get().backgroundAgreement())
        && IntegrityMonitor.isJump(old.fix().mapFromCamera(), match.get().fix().mapFromCamera());
  }

  /** Inliers count for little if the background disagrees, since they may lie on moved goods. */
  private static double merit(Optional<? extends FixResponse> answer) {
    return answer.orElse(null) instanceof MapMatch match
        ? (1 + match.inlierPixels().size()) * match.backgroundAgreement()
        : 0;
  }
}
