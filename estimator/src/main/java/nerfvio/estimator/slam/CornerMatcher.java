package nerfvio.estimator.slam;

import java.util.List;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.TrackedCorner;

/** Describes corners by their appearance, and matches the descriptors. */
public interface CornerMatcher {
  /** The descriptors of the corners, in their order and in a form of the matcher's choosing. */
  byte[] describe(GreyImage image, List<TrackedCorner> corners);

  /** For each corner of the first image, the index of its clear match in the second, or −1. */
  int[] match(byte[] first, byte[] second);
}
