package nerfvio.device.update;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiFunction;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/** Accepts a change only if held-out frames, old and new, localize no worse and keep the frame. */
final class FrameGuard {
  /** New tiles must lower the changed share of the trip's frames by this much, to be worth room. */
  private static final double MIN_GAIN = 0.05;

  private final BiFunction<SiteMap, Camera, ViewMatcher> matchers;

  FrameGuard(BiFunction<SiteMap, Camera, ViewMatcher> matchers) {
    this.matchers = matchers;
  }

  /** Why the survey would localize these keyframes worse with its new weights, if it would. */
  Optional<String> harmOfWeights(SiteMap old, SiteMap weighted, List<SurveyView> keyframes) {
    return harm(
        HeldOutFrames.photographed(keyframes),
        old.withLearned(List.of()),
        weighted.withLearned(List.of()),
        "its frames");
  }

  /**
   * Tiles that would move the frame are bad input, since the trip's poses or calibration must be
   * wrong. Tiles that would not help, or would localize worse, leave the map as it is.
   *
   * @param photographs of the stretches that the tiles were built from, and not among their
   *     keyframes
   * @param fresh the trip's other keyframes, which the old map shows well
   */
  MapUpdate.Result admit(
      SiteMap old, List<Tile> built, HeldOutFrames photographs, List<SurveyView> fresh) {
    SiteMap alone = new SiteMap(built);
    FrameOffset offset = FrameOffset.of(score(photographs, alone).offsets()).orElse(null);
    if (offset == null) {
      return declined(
          old, "too few of its held-out frames are found in new tiles to check the frame");
    }
    requireSameFrame(offset, "its held-out frames");
    SiteMap updated =
        LearnedTiles.addedTo(
            old,
            built,
            Math.hypot(offset.scatterM(), offset.shiftM()),
            Math.hypot(offset.scatterRad(), offset.turnRad()));
    HeldOutFrames.Score before = score(photographs, old);
    HeldOutFrames.Score after = score(photographs, updated);
    if (after.changedShare() > before.changedShare() - MIN_GAIN) {
      return declined(
          old,
          String.format(
              Locale.ROOT,
              "%.0f%% of its held-out cells differ from the map, and %.0f%% would with new tiles",
              100 * before.changedShare(),
              100 * after.changedShare()));
    }
    HeldOutFrames renders = photographs.renderedBy(old);
    // In another light, too few of the survey's renders may match the new tiles to say anything.
    FrameOffset.of(score(renders, alone).offsets())
        .ifPresent(ofSurvey -> requireSameFrame(ofSurvey, "the survey's views"));
    int dropped = old.learned().size() + built.size() - updated.learned().size();
    Optional<String> harm =
        harm(before, after, "its held-out frames")
            .or(() -> harm(renders, old, updated, "the survey's views"));
    // The tiles that make room may be the very ones that show the rest of the trip.
    if (harm.isEmpty() && dropped > 0 && !fresh.isEmpty()) {
      harm =
          harm(
              HeldOutFrames.photographed(fresh),
              old,
              updated,
              "older tiles would have to make room, and its other frames");
    }
    if (harm.isPresent()) {
      return declined(old, harm.get());
    }
    return new MapUpdate.Result(
        updated,
        String.format(
            Locale.ROOT,
            "learned tiles: %d added, %d older dropped; of %d held-out frames %d match conclusively (%d before), and %.0f%% of their cells differ (%.0f%% before); offset from the survey: %s",
            built.size(),
            dropped,
            photographs.frames().size(),
            after.found(),
            before.found(),
            100 * after.changedShare(),
            100 * before.changedShare(),
            offset.describe()));
  }

  private HeldOutFrames.Score score(HeldOutFrames frames, SiteMap map) {
    return frames.scoreIn(matchers.apply(map, frames.camera()));
  }

  private static void requireSameFrame(FrameOffset offset, String frames) {
    require(
        offset.isSameFrame(),
        "what was learned from it would move the frame: "
            + frames
            + " are off by "
            + offset.describe());
  }

  private static MapUpdate.Result declined(SiteMap old, String reason) {
    return new MapUpdate.Result(old, "no tile learned: " + reason);
  }

  private Optional<String> harm(HeldOutFrames frames, SiteMap old, SiteMap updated, String name) {
    return harm(score(frames, old), score(frames, updated), name);
  }

  private static Optional<String> harm(
      HeldOutFrames.Score before, HeldOutFrames.Score after, String name) {
    return after.found() >= before.found() && after.wrong() <= before.wrong()
        ? Optional.empty()
        : Optional.of(
            "%s would localize worse (%d right and %d wrong, against %d and %d now)"
                .formatted(name, after.found(), after.wrong(), before.found(), before.wrong()));
  }
}
