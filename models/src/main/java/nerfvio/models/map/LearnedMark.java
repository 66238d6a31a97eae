package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Locale;

/**
 * The section that tells a learned tile from a surveyed one.
 *
 * @param scatterM the standard deviation, on each axis, of the trip's held-out views as they are
 *     located in the tile, about their positions in the surveyed tiles
 * @param scatterRad the same for their orientations
 */
record LearnedMark(double scatterM, double scatterRad) implements TileSection {
  static final String SECTION = "LRND";

  /** Takes a tile of {@link SiteMap#learned}. */
  static LearnedMark of(Tile tile) {
    return (LearnedMark) tile.section(SECTION).orElseThrow();
  }

  static boolean isOn(Tile tile) {
    return tile.section(SECTION).isPresent();
  }

  static LearnedMark read(ByteBuffer in) {
    LearnedMark mark = new LearnedMark(in.getDouble(), in.getDouble());
    require(
        mark.scatterM >= 0
            && mark.scatterRad >= 0
            && Double.isFinite(mark.scatterM + mark.scatterRad),
        "its scatter is negative or not finite");
    return mark;
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    out.writeDouble(scatterM);
    out.writeDouble(scatterRad);
  }

  @Override
  public String describe() {
    return String.format(
        Locale.ROOT,
        "views scatter by %.1f mm and %.2f deg about the survey",
        1000 * Math.sqrt(3) * scatterM,
        Math.toDegrees(Math.sqrt(3) * scatterRad));
  }
}
