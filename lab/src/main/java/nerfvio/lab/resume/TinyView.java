package nerfvio.lab.resume;

import java.util.stream.IntStream;
import nerfvio.estimator.sensor.GreyImage;

/** A view in so few pixels that like places get like values. */
final class TinyView {
  private static final int PIXELS_ACROSS = 24;

  private final GreyImage small;

  TinyView(GreyImage image) {
    small = image.downsampled(Math.max(1, image.width() / PIXELS_ACROSS));
  }

  int differenceTo(TinyView other) {
    byte[] own = small.pixels();
    byte[] others = other.small.pixels();
    return IntStream.range(0, own.length)
        .map(i -> Math.abs(Byte.toUnsignedInt(own[i]) - Byte.toUnsignedInt(others[i])))
        .sum();
  }
}
