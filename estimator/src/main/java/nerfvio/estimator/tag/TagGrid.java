package nerfvio.estimator.tag;

import java.util.List;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/** The homography from a tag's cells to the quadrilateral that shows it. */
record TagGrid(Mat3 pixelFromCell) {
  /**
   * The homography's columns are the weighted homogeneous corners p₀ to p₃, which run clockwise.
   * With w₁ p₁ + w₃ p₃ − w₀ p₀ = p₂, the unit square maps by [w₁ p₁ − w₀ p₀, w₃ p₃ − w₀ p₀, w₀ p₀].
   */
  static TagGrid of(List<Vec2> cornersPx) {
    List<Vec3> p = cornersPx.stream().map(corner -> corner.atDepth(1)).toList();
    Vec3 w = Mat3.ofColumns(p.get(0).negated(), p.get(1), p.get(3)).solve(p.get(2));
    Vec3 origin = p.get(0).times(w.x());
    return new TagGrid(
        Mat3.ofColumns(
            p.get(1).times(w.y()).minus(origin),
            p.get(3).times(w.z()).minus(origin),
            origin.times(TagFamily.CELLS)));
  }

  /** The pixel of a point that is given in cells from the first corner. */
  Vec2 pixel(double column, double row) {
    return pixelFromCell.times(new Vec3(column, row, 1)).onImagePlane();
  }

  /** The inverse of {@link #pixel}. */
  Vec2 cell(Vec2 pixel) {
    return pixelFromCell.solve(pixel.atDepth(1)).onImagePlane();
  }
}
