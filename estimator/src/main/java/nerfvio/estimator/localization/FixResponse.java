package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;

/** What a map says of a frame. */
public sealed interface FixResponse permits MapMatch, UnverifiedFix {
  MapFix fix();
}
