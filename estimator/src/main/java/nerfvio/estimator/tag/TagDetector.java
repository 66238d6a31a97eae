package nerfvio.estimator.tag;

import boofcv.alg.filter.binary.ThresholdBlock;
import boofcv.alg.filter.binary.impl.ThresholdBlockMinMax_U8;
import boofcv.alg.shapes.polygon.DetectPolygonBinaryGrayRefine;
import boofcv.alg.shapes.polygon.DetectPolygonFromContour;
import boofcv.factory.fiducial.ConfigFiducialHammingDetector;
import boofcv.factory.shape.ConfigPolygonDetector;
import boofcv.factory.shape.FactoryShapeDetector;
import boofcv.struct.ConfigLength;
import boofcv.struct.image.GrayU8;
import boofcv.struct.image.InterleavedU8;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Finds tags in images. BoofCV finds the dark quadrilaterals and refines their edges. Their cells
 * are read here, because its own reader warps every quadrilateral on a pool of threads. One thread
 * uses an instance.
 */
public final class TagDetector {
  /** Two pixels a cell are the least that can be read. */
  private static final int MIN_SIDE_PX = 2 * TagFamily.CELLS;

  /** A pixel is dark if it lies below the middle of the greys in the 3×3 blocks around it. */
  private static final int BLOCK_PX = 8;

  private static final int MIN_CONTRAST = 15;

  /** Of the 28 cells of the black border and the 36 of the white margin. */
  private static final int MAX_WRONG_FRAME_CELLS = 4;

  private final ThresholdBlock<GrayU8, InterleavedU8> threshold =
      new ThresholdBlock<>(
          new ThresholdBlockMinMax_U8(MIN_CONTRAST, 1, true),
          ConfigLength.fixed(BLOCK_PX),
          true,
          GrayU8.class);
  private final DetectPolygonBinaryGrayRefine<GrayU8> quadrilaterals = newQuadrilateralDetector();
  private final GrayU8 dark = new GrayU8(1, 1);

  private static DetectPolygonBinaryGrayRefine<GrayU8> newQuadrilateralDetector() {
    ConfigPolygonDetector config = new ConfigFiducialHammingDetector().squareDetector;
    config.detector.minimumContour = ConfigLength.fixed(3 * MIN_SIDE_PX);
    config.detector.clockwise = false;
    config.detector.contourToPoly.convex = true;
    config.detector.contourToPoly.minimumSides = 4;
    config.detector.contourToPoly.maximumSides = 4;
    return FactoryShapeDetector.polygon(config, GrayU8.class);
  }

  /** Returns the tags that lie wholly in the image, in the order of their ids. */
  public List<TagSighting> detect(GreyImage image) {
    if (Math.min(image.width(), image.height()) < MIN_SIDE_PX) {
      return List.of();
    }
    GrayU8 grey = new GrayU8();
    grey.data = image.pixels();
    grey.reshape(image.width(), image.height());
    threshold.process(grey, dark);
    quadrilaterals.process(grey, dark);
    List<TagSighting> sightings = new ArrayList<>();
    for (DetectPolygonFromContour.Info found : quadrilaterals.getPolygonInfo()) {
      // Refinement costs far more than reading, so only what has a tag's frame gets it.
      if (code(image, corners(found), 3 * MAX_WRONG_FRAME_CELLS).isPresent()
          && quadrilaterals.refine(found)) {
        read(image, corners(found)).ifPresent(sightings::add);
      }
    }
    sightings.sort(Comparator.comparingInt(TagSighting::id));
    return sightings;
  }

  /** BoofCV puts the first pixel's centre at (0.5, 0.5). */
  private static List<Vec2> corners(DetectPolygonFromContour.Info found) {
    return found.polygon.vertexes.toList().stream()
        .map(corner -> new Vec2(corner.x - 0.5, corner.y - 0.5))
        .toList();
  }

  private static Optional<TagSighting> read(GreyImage image, List<Vec2> clockwise) {
    List<Vec2> corners = new ArrayList<>(clockwise);
    for (int turn = 0; turn < 4; turn++) {
      OptionalLong bits = code(image, corners, MAX_WRONG_FRAME_CELLS);
      OptionalInt id = bits.isPresent() ? TagFamily.idOf(bits.getAsLong()) : OptionalInt.empty();
      if (id.isPresent()) {
        return Optional.of(new TagSighting(id.getAsInt(), List.copyOf(corners)));
      }
      Collections.rotate(corners, 1);
    }
    return Optional.empty();
  }

  /** Reads the inner cells; empty if they lack a black border in a white margin. */
  private static OptionalLong code(GreyImage image, List<Vec2> corners, int maxWrongFrameCells) {
    TagGrid grid = TagGrid.of(corners);
    int across = TagFamily.CELLS + 2;
    float[] greys = new float[across * across];
    DoubleSummaryStatistics border = new DoubleSummaryStatistics();
    DoubleSummaryStatistics margin = new DoubleSummaryStatistics();
    for (int i = 0; i < greys.length; i++) {
      int column = i % across - 1;
      int row = i / across - 1;
      Vec2 pixel = grid.pixel(column + 0.5, row + 0.5);
      greys[i] = image.interpolated(pixel.x(), pixel.y());
      if (!TagFamily.isCode(column, row)) {
        (TagFamily.isInSquare(column, row) ? border : margin).accept(greys[i]);
      }
    }
    double middle = (border.getAverage() + margin.getAverage()) / 2;
    long bits = 0;
    int wrong = 0;
    for (int i = 0; i < greys.length; i++) {
      int column = i % across - 1;
      int row = i / across - 1;
      boolean isWhite = greys[i] > middle;
      if (TagFamily.isCode(column, row)) {
        bits |= isWhite ? TagFamily.bit(column, row) : 0;
      } else if (isWhite == TagFamily.isInSquare(column, row)) {
        wrong++;
      }
    }
    return wrong <= maxWrongFrameCells ? OptionalLong.of(bits) : OptionalLong.empty();
  }
}
