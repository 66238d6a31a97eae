package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;

/** A {@link FixSource}'s measurement of where a frame was taken. */
public sealed interface FixResponse permits MapMatch, UnverifiedFix, Refutation {
  MapFix fix();

  /** The same evidence with another statement of the fix. */
  FixResponse withFix(MapFix other);
}
