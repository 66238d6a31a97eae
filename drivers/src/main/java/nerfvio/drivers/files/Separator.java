package nerfvio.drivers.files;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** A table's cell separator. The comma is tried last, since it may be a decimal comma. */
enum Separator {
  SEMICOLON(';', ";"),
  TAB('\t', "\t+"),
  BAR('|', "\\|"),
  SPACE(' ', "\\h+"),
  COMMA(',', ",");

  private final char symbol;
  private final Pattern pattern;

  Separator(char symbol, String pattern) {
    this.symbol = symbol;
    this.pattern = Pattern.compile(pattern);
  }

  /** The separator of a row of data, which starts with a number; empty for any other line. */
  static Optional<Separator> of(String line, int minCells) {
    for (Separator separator : values()) {
      List<String> cells = separator.split(line);
      if (cells.size() >= minCells
          && !Double.isNaN(Numbers.parse(cells.get(0)))
          && cells.stream().noneMatch(cell -> cell.startsWith(",") || cell.endsWith(","))) {
        return Optional.of(separator);
      }
    }
    return Optional.empty();
  }

  /** Splits a line into cells, and drops a trailing comment. */
  List<String> split(String line) {
    String text = line.strip();
    Stream<String> cells = text.indexOf('"') < 0 ? pattern.splitAsStream(text) : unquote(text);
    return cells.map(String::strip).takeWhile(cell -> !cell.startsWith("#")).toList();
  }

  /** Splits a line into cells, of which any may be empty. */
  List<String> splitKeepingBlanks(String line) {
    if (this != SPACE) {
      return unquote(line).map(String::strip).toList();
    }
    return unquote(line.replaceAll("\\h+", " ").strip()).toList();
  }

  private Stream<String> unquote(String line) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(symbol)
            .setIgnoreSurroundingSpaces(this != SPACE)
            .get();
    try (CSVParser parser = CSVParser.parse(line, format)) {
      return parser.getRecords().stream().flatMap(CSVRecord::stream);
    } catch (IOException | UncheckedIOException unbalancedQuotes) {
      return Stream.of(line);
    }
  }
}
