package nerfvio.drivers.files;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A table's headings in lower case, as the file orders them. */
record TableHeader(List<String> cells) {
  private static final TableHeader NONE = new TableHeader(List.of());

  /** The pattern of the unit or suffix that may follow a column's name. */
  static final String UNIT = "([_ ]?[\\[(].*|_\\w+)?";

  private static final Pattern STAMP = Pattern.compile("(t|ts|time|(time_?)?stamp)" + UNIT);

  /**
   * The header stamp's column in {@code rostopic echo -p}, whose first column is the arrival time.
   */
  private static final Pattern MESSAGE_STAMP = Pattern.compile("(.*\\.)?header\\.stamp");

  /**
   * Picks the line that names the columns. A line that names x, y and z is preferred to a row of
   * units or a comment.
   *
   * @param titles the lines above the first row, the nearest first
   */
  static TableHeader among(Collection<String> titles, Separator separator, int width) {
    List<TableHeader> parsed =
        titles.stream().flatMap(title -> candidatesOf(title, separator)).toList();
    return Stream.of(
            parsed.stream().filter(header -> header.cells.size() == width && header.namesAxes()),
            parsed.stream()
                .filter(header -> header.cells.size() > width && header.namesAxes())
                .filter(header -> header.find(STAMP).equals(Optional.of(0)))
                .map(header -> new TableHeader(header.cells.subList(0, width))),
            parsed.stream().filter(header -> header.cells.size() == width))
        .flatMap(candidates -> candidates)
        .findFirst()
        .orElse(NONE);
  }

  /** A row's cells, or the headings, with the stamp moved to the front. */
  static List<String> stampFirst(List<String> row, int stampColumn) {
    if (stampColumn == 0 || stampColumn >= row.size()) {
      return row;
    }
    List<String> moved = new ArrayList<>(row);
    moved.add(0, moved.remove(stampColumn));
    return moved;
  }

  /** The index of the stamp's column: 0, unless the headings clearly name another. */
  int stampColumn() {
    return namesAxes() ? find(MESSAGE_STAMP).or(() -> find(STAMP)).orElse(0) : 0;
  }

  private static Stream<TableHeader> candidatesOf(String title, Separator separator) {
    String text =
        title
            .toLowerCase(Locale.ROOT)
            .replaceFirst("^\\s*[#%]+(\\s*\\p{L}+: )?", "")
            .replaceAll("#(?=\\p{L})", "")
            // A unit in brackets belongs to the heading before it.
            .replaceAll(" ([\\[(])", "$1");
    return Stream.of(separator, Separator.COMMA, Separator.SPACE)
        .map(candidate -> new TableHeader(candidate.split(text)));
  }

  private boolean namesAxes() {
    return Stream.of("x", "y", "z")
        .allMatch(axis -> find(Pattern.compile("(.{0,3}|.{0,99}[_. ])" + axis + UNIT)).isPresent());
  }

  private Optional<Integer> find(Pattern heading) {
    return IntStream.range(0, cells.size())
        .filter(column -> heading.matcher(cells.get(column)).matches())
        .boxed()
        .findFirst();
  }
}
