package nerfvio.estimator.localization;

import nerfvio.estimator.fusion.MapFix;

/** A network's word on a frame, which no render has verified. */
public record UnverifiedFix(MapFix fix) implements FixResponse {}
