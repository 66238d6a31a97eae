package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;

/**
 * The answer that the tracked place is the wrong one of several that look alike, as a tag in view
 * shows. The place is to be given up.
 *
 * @param fix the frame's match at that place, which must not be fused
 */
public record Refutation(MapFix fix) implements FixResponse {
  @Override
  public Refutation withFix(MapFix other) {
    return new Refutation(other);
  }
}
