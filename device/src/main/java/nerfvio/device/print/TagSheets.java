package nerfvio.device.print;

import static nerfvio.device.print.PdfWriter.format;
import static nerfvio.estimator.BadInputException.require;

import java.math.BigDecimal;
import java.util.List;
import nerfvio.estimator.tag.TagFamily;

/**
 * Tags on paper, one a page. Each has its id, and ticks in line with its middle for a tape.
 *
 * @param sideMm the black square's side
 */
public record TagSheets(Paper paper, double sideMm) {
  private static final int MIN_SIDE_MM = 20;
  private static final double TICK_MM = 8;

  public TagSheets {
    int maxSideMm = (int) (paper.widthMm * TagFamily.CELLS / (TagFamily.CELLS + 2));
    require(
        sideMm >= MIN_SIDE_MM && sideMm <= maxSideMm,
        "on %s paper, a tag must be %d to %d mm wide, to leave its white margin"
            .formatted(paper, MIN_SIDE_MM, maxSideMm));
  }

  public byte[] pdf(List<Integer> ids) {
    return PdfWriter.document(paper, ids.stream().map(this::page).toList());
  }

  /** The origin is the tag's middle. One path fills all cells, so no seam shows between them. */
  private String page(int id) {
    double cellMm = sideMm / TagFamily.CELLS;
    StringBuilder page =
        new StringBuilder(format("1 0 0 1 %.3f %.3f cm\n", paper.widthMm / 2, paper.heightMm / 2));
    for (int row = 0; row < TagFamily.CELLS; row++) {
      for (int column = 0; column < TagFamily.CELLS; column++) {
        if (!TagFamily.isWhite(id, column, row)) {
          page.append(
              format(
                  "%.4f %.4f %3$.4f %3$.4f re\n",
                  column * cellMm - sideMm / 2, sideMm / 2 - (row + 1) * cellMm, cellMm));
        }
      }
    }
    return page + "f\n" + ticks(cellMm) + caption(id, sideMm / 2 + cellMm + TICK_MM);
  }

  /** The ticks are faint and lie in the margin's outer half, where they disturb no detector. */
  private String ticks(double cellMm) {
    return format(
        "0.6 G 0.2 w 0 %1$.3f m 0 %2$.3f l 0 -%1$.3f m 0 -%2$.3f l"
            + " %1$.3f 0 m %2$.3f 0 l -%1$.3f 0 m -%2$.3f 0 l S\n",
        sideMm / 2 + 0.6 * cellMm, sideMm / 2 + cellMm + TICK_MM);
  }

  private String caption(int id, double belowMm) {
    return format(
        "BT /F 8 Tf -80 -%.3f Td (Tag %d) Tj /F 3.5 Tf 0 -6 Td"
            + " (AprilTag 36h11. Print at 100%%: the black square is %s mm wide. Keep its white margin.) Tj ET",
        belowMm + 8, id, BigDecimal.valueOf(sideMm).stripTrailingZeros().toPlainString());
  }
}
