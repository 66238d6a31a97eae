package nerfvio.estimator.tag;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Paints tags over. A tag has corners enough to make a match conclusive by itself, wherever it
 * hangs, so a view that is to verify a tag must be matched without it.
 */
public final class TagEraser {
  /** The paint ends in the middle of the white margin, in cells from the square's first corner. */
  private static final double FROM = -0.5;

  private static final double TO = TagFamily.CELLS + 0.5;

  private TagEraser() {}

  /** Returns a copy, in which each tag has the grey of its margin. */
  public static GreyImage without(GreyImage image, List<TagSighting> sightings) {
    byte[] pixels = image.pixels().clone();
    for (TagSighting sighting : sightings) {
      TagGrid grid = TagGrid.of(sighting.cornersPx());
      List<Vec2> outline =
          List.of(
              grid.pixel(FROM, FROM),
              grid.pixel(TO, FROM),
              grid.pixel(TO, TO),
              grid.pixel(FROM, TO));
      double paper =
          Median.of(
              outline.stream().mapToDouble(pixel -> image.interpolated(pixel.x(), pixel.y())));
      DoubleSummaryStatistics xs = outline.stream().mapToDouble(Vec2::x).summaryStatistics();
      DoubleSummaryStatistics ys = outline.stream().mapToDouble(Vec2::y).summaryStatistics();
      for (int y = Math.max(0, (int) ys.getMin()); y < Math.min(image.height(), ys.getMax()); y++) {
        for (int x = Math.max(0, (int) xs.getMin());
            x < Math.min(image.width(), xs.getMax());
            x++) {
          Vec2 cell = grid.cell(new Vec2(x, y));
          if (Math.min(cell.x(), cell.y()) > FROM && Math.max(cell.x(), cell.y()) < TO) {
            pixels[y * image.width() + x] = (byte) Math.round(paper);
          }
        }
      }
    }
    return new GreyImage(image.width(), image.height(), pixels);
  }
}
