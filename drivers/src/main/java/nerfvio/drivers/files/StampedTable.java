package nerfvio.drivers.files;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import org.jspecify.annotations.Nullable;

/**
 * A text table of stamped rows, read as a stream, with the stamp as the first cell. It finds the
 * separator, the header and the stamps' unit from the first rows, and skips titles, comments and
 * blank lines.
 */
public final class StampedTable implements AutoCloseable {
  private static final int PROBE_ROWS = 400;
  private static final int MAX_TITLE_LINES = 100;

  /** One line's cells. {@code place} names the file and the line in error messages. */
  public record Row(String place, List<String> cells) {
    public String text(int column) {
      if (column >= cells.size()) {
        throw tooShort(column + 1);
      }
      return cells.get(column);
    }

    public double number(int column) {
      double value = Numbers.parse(text(column));
      if (!Double.isFinite(value)) {
        throw notANumber(column);
      }
      return value;
    }

    public Vec3 vector(int[] columns) {
      return new Vec3(number(columns[0]), number(columns[1]), number(columns[2]));
    }

    public BadInputException fault(String cause) {
      return new BadInputException(place + ": " + cause);
    }

    private BadInputException tooShort(int columns) {
      return fault("it has " + cells.size() + " columns, and needs at least " + columns);
    }

    private BadInputException notANumber(int column) {
      return fault(
          "column "
              + (column + 1)
              + " holds "
              + FileFaults.quote(text(column))
              + ", which is not a number");
    }
  }

  private record Title(String place, String text) {
    boolean isComment() {
      return text.matches("\\s*[#%].*");
    }
  }

  private final TextLines lines;
  private final Deque<Row> ahead = new ArrayDeque<>();
  private Separator separator = Separator.COMMA;
  private List<String> header = List.of();
  private int columns;
  private int stampColumn;
  private StampUnit unit = StampUnit.SECONDS;

  private StampedTable(TextLines lines) {
    this.lines = lines;
  }

  /**
   * Opens a table of at least {@code minColumns}.
   *
   * @param longestIntervalS the longest likely step between rows, which decides the stamps' unit
   *     when nothing else does
   */
  public static StampedTable open(Path file, int minColumns, double longestIntervalS) {
    StampedTable table = new StampedTable(TextLines.open(file));
    try {
      table.findFirstRow(minColumns);
      table.inferUnit(longestIntervalS);
      return table;
    } catch (BadInputException fault) {
      table.close();
      throw fault;
    }
  }

  /** The columns' headings in lower case; empty when the table has none. */
  public List<String> header() {
    return header;
  }

  /** The next row; null at the end. */
  public @Nullable Row next() {
    return ahead.isEmpty() ? readRow() : ahead.removeFirst();
  }

  /**
   * The row's stamp. A row with more cells than the first row is bad, since its cells may have
   * shifted.
   */
  public long stampNs(Row row) {
    if (row.cells().size() > columns) {
      throw row.fault(
          "it has "
              + row.cells().size()
              + " columns where the table has "
              + columns
              + (separator == Separator.COMMA ? "; are there decimal commas?" : ""));
    }
    BigDecimal stamp = Numbers.parseExact(row.text(0));
    if (stamp == null) {
      throw row.notANumber(0);
    }
    try {
      return unit.toNanos(stamp);
    } catch (BadInputException fault) {
      throw fault.at(row.place());
    }
  }

  @Override
  public void close() {
    lines.close();
  }

  private void findFirstRow(int minColumns) {
    Deque<Title> titles = new ArrayDeque<>();
    for (String line = lines.next(Limits.ROW_CHARS);
        line != null;
        line = lines.next(Limits.ROW_CHARS)) {
      Optional<Separator> found = Separator.of(line, minColumns);
      if (found.isPresent()) {
        separator = found.get();
        columns = separator.split(line).size();
        findHeader(titles);
        ahead.add(rowOf(lines.place(), line));
        return;
      }
      Optional<Separator> partial = Separator.of(line, 4);
      if (partial.isPresent()
          && partial.get().split(line).stream()
              .noneMatch(cell -> Double.isNaN(Numbers.parse(cell)))) {
        throw new Row(lines.place(), partial.get().split(line)).tooShort(minColumns);
      }
      if (!line.isBlank()) {
        titles.addFirst(new Title(lines.place(), line));
      }
      if (titles.size() > MAX_TITLE_LINES) {
        throw noRow(titles.getFirst(), minColumns);
      }
    }
    if (titles.stream().filter(title -> !title.isComment()).count() > 1) {
      throw noRow(titles.getFirst(), minColumns);
    }
  }

  /** Finds the header. Lines that were taken for titles only because of a bad stamp become rows. */
  private void findHeader(Deque<Title> titles) {
    Deque<Title> badRows = new ArrayDeque<>();
    while (!titles.isEmpty() && isBadRow(titles.getFirst())) {
      badRows.addFirst(titles.removeFirst());
    }
    TableHeader found =
        TableHeader.among(titles.stream().map(Title::text).toList(), separator, columns);
    stampColumn = found.stampColumn();
    header = TableHeader.stampFirst(found.cells(), stampColumn);
    badRows.forEach(row -> ahead.add(rowOf(row.place(), row.text())));
  }

  private boolean isBadRow(Title title) {
    List<String> cells = separator.split(title.text());
    return !title.isComment()
        && cells.size() == columns
        && cells.stream().filter(cell -> !Double.isNaN(Numbers.parse(cell))).count() > columns / 2;
  }

  private static BadInputException noRow(Title last, int minColumns) {
    return new BadInputException(
            "no row up to here is a stamp and "
                + (minColumns - 1)
                + " more columns, with no thousands separators; this one is "
                + FileFaults.quote(last.text()))
        .at(last.place());
  }

  private Row rowOf(String place, String line) {
    return new Row(place, TableHeader.stampFirst(separator.split(line), stampColumn));
  }

  private void inferUnit(double longestIntervalS) {
    while (ahead.size() < PROBE_ROWS) {
      Row row = readRow();
      if (row == null) {
        break;
      }
      ahead.add(row);
    }
    double[] stamps =
        ahead.stream()
            .mapToDouble(row -> Numbers.parse(row.text(0)))
            .filter(Double::isFinite)
            .sorted()
            .distinct()
            .toArray();
    double[] steps =
        IntStream.range(1, stamps.length)
            .mapToDouble(i -> stamps[i] - stamps[i - 1])
            .sorted()
            .toArray();
    unit =
        StampUnit.infer(
            header.isEmpty() ? "" : header.get(0),
            stamps.length == 0 ? 0 : stamps[stamps.length / 2],
            steps.length == 0 ? Double.NaN : typicalStep(stamps, steps),
            longestIntervalS);
  }

  /**
   * The typical step, from sorted stamps and sorted steps. The median alone is tiny for batched
   * stamps, and the mean alone is spoiled by an outlier.
   */
  private static double typicalStep(double[] stamps, double[] steps) {
    int quarter = stamps.length / 4;
    int last = stamps.length - 1;
    double middleMean = (stamps[last - quarter] - stamps[quarter]) / (last - 2 * quarter);
    double trimmedMean =
        Arrays.stream(steps, 0, Math.max(steps.length - 2, 1)).average().orElseThrow();
    return Math.max(steps[(steps.length - 1) / 2], Math.min(middleMean, trimmedMean));
  }

  private @Nullable Row readRow() {
    for (String line = lines.next(Limits.ROW_CHARS);
        line != null;
        line = lines.next(Limits.ROW_CHARS)) {
      Row row = rowOf(lines.place(), line);
      if (!row.cells().stream().allMatch(String::isEmpty)) {
        return row;
      }
    }
    return null;
  }
}
