package nerfvio.estimator.tag;

import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Vec2;

/**
 * A tag in an image.
 *
 * @param cornersPx of the black square, clockwise from the upright tag's top left
 */
public record TagSighting(int id, List<Vec2> cornersPx) {
  /** The mean length of the four sides. */
  public double sidePx() {
    return IntStream.range(0, 4)
            .mapToDouble(i -> cornersPx.get(i).minus(cornersPx.get((i + 1) % 4)).norm())
            .sum()
        / 4;
  }
}
