package nerfvio.device.print;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes a PDF that asks viewers to print it unscaled. */
final class PdfWriter {
  private static final double POINTS_PER_MM = 72 / 25.4;

  /** The catalogue, the page tree and the font come before the pages. */
  private static final int FIRST_PAGE_OBJECT = 4;

  private PdfWriter() {}

  /**
   * @param pages each page's drawing operators, in ASCII and in millimetres from its bottom left.
   *     The font {@code /F} is Helvetica.
   */
  static byte[] document(Paper paper, List<String> pages) {
    List<String> objects = new ArrayList<>();
    objects.add("<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>");
    objects.add(
        format(
            "<< /Type /Pages /Count %d /Kids [%s] /MediaBox [0 0 %.3f %.3f] >>",
            pages.size(),
            IntStream.range(0, pages.size())
                .mapToObj(page -> (FIRST_PAGE_OBJECT + 2 * page) + " 0 R")
                .collect(Collectors.joining(" ")),
            paper.widthMm * POINTS_PER_MM,
            paper.heightMm * POINTS_PER_MM));
    objects.add("<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>");
    for (String page : pages) {
      objects.add(
          format(
              "<< /Type /Page /Parent 2 0 R /Contents %d 0 R /Resources << /Font << /F 3 0 R >> >> >>",
              objects.size() + 2));
      String content = format("%1$.6f 0 0 %1$.6f 0 0 cm\n", POINTS_PER_MM) + page;
      objects.add("<< /Length " + content.length() + " >>\nstream\n" + content + "\nendstream");
    }
    return file(objects).getBytes(US_ASCII);
  }

  /** Numbers the objects from 1, and appends the table of their offsets. */
  private static String file(List<String> objects) {
    StringBuilder text = new StringBuilder("%PDF-1.6\n");
    StringBuilder table = new StringBuilder("0000000000 65535 f \n");
    for (int i = 0; i < objects.size(); i++) {
      table.append(format("%010d 00000 n \n", text.length()));
      text.append(format("%d 0 obj\n%s\nendobj\n", i + 1, objects.get(i)));
    }
    return text
        + format(
            "xref\n0 %1$d\n%2$strailer\n<< /Size %1$d /Root 1 0 R >>\nstartxref\n%3$d\n%%%%EOF\n",
            objects.size() + 1, table, text.length());
  }

  /** Formats numbers as PDF needs them, in any locale. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
