package nerfvio.drivers.files;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds a vector's columns by their headings, such as {@code qw} or {@code q_RS_w []}. */
public final class VectorColumns {
  private VectorColumns() {}

  /**
   * The first column for each of {@code axes}; empty unless all are found.
   *
   * @param names the vector's names, as alternatives of a regular expression
   */
  public static Optional<int[]> columns(List<String> header, String names, String axes) {
    int[] columns = new int[axes.length()];
    for (int i = 0; i < columns.length; i++) {
      Pattern heading =
          Pattern.compile(
              "(.*\\.)?("
                  + names
                  + ")([_. ]rs(_[rs])?)?[_. ]?"
                  + axes.charAt(i)
                  + TableHeader.UNIT);
      columns[i] =
          IntStream.range(0, header.size())
              .filter(column -> heading.matcher(header.get(column)).matches())
              .findFirst()
              .orElse(-1);
      if (columns[i] < 0) {
        return Optional.empty();
      }
    }
    return Optional.of(columns);
  }
}
