package nerfvio.device.update;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.models.map.LearnedTiles;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;

/** Accepts new tiles only if held-out frames, old and new, localize no worse and keep the frame. */
final class FrameGuard {
  /** New tiles must lower the changed share of the trip's frames by this much, to be worth room. */
  private static final double MIN_GAIN = 0.05;

  private final BiFunction<SiteMap, Camera, ViewMatcher> matchers;

  FrameGuard(BiFunction<SiteMap, Camera, ViewMatcher> matchers) {
    this.matchers = matchers;
  }

  /** Tiles that would do harm are bad input. Tiles that would not help leave the map as it is. */
  MapUpdate.Result admit(SiteMap old, List<Tile> built, HeldOutFrames photographs) {
    SiteMap alone = new SiteMap(built);
    FrameOffset offset =
        FrameOffset.of(score(photographs, alone).offsets())
            .orElseThrow(
                () ->
                    new BadInputException(
                        "too few of its held-out frames are found in what was learned from it, so the frame cannot be checked"));
    requireSameFrame(offset, "its held-out frames");
    HeldOutFrames renders = photographs.renderedBy(old);
    // In another light, too few of the survey's renders may match the new tiles to say anything.
    FrameOffset.of(score(renders, alone).offsets())
        .ifPresent(ofSurvey -> requireSameFrame(ofSurvey, "the survey's views"));

    SiteMap updated =
        LearnedTiles.addedTo(
            old,
            built,
            Math.hypot(offset.scatterM(), offset.shiftM()),
            Math.hypot(offset.scatterRad(), offset.turnRad()));
    HeldOutFrames.Score before = score(photographs, old);
    HeldOutFrames.Score after = score(photographs, updated);
    if (after.changedShare() > before.changedShare() - MIN_GAIN) {
      return new MapUpdate.Result(
          old,
          String.format(
              Locale.ROOT,
              "nothing learned: %.0f%% of its held-out cells differ from the map, and %.0f%% would with new tiles",
              100 * before.changedShare(),
              100 * after.changedShare()));
    }
    requireNoWorse(before, after, "its held-out frames");
    requireNoWorse(score(renders, old), score(renders, updated), "the survey's views");
    int dropped = old.learned().size() + built.size() - updated.learned().size();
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

  private static void requireNoWorse(
      HeldOutFrames.Score before, HeldOutFrames.Score after, String frames) {
    require(
        after.found() >= before.found() && after.wrong() <= before.wrong(),
        "%s would localize worse: %d right and %d wrong, against %d and %d now"
            .formatted(frames, after.found(), after.wrong(), before.found(), before.wrong()));
  }
}
