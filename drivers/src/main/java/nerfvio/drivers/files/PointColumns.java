package nerfvio.drivers.files;

import static java.util.stream.Collectors.joining;
import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a table of control points: from its headings, or else from its first row.
 *
 * @param firstLine the index of the first line that may be a row
 * @param width the number of headings, or of the first row's cells
 */
record PointColumns(Separator separator, int firstLine, int width, Map<Role, Column> columns) {
  private static final Map<String, Double> UNITS_M =
      Map.of("m", 1.0, "cm", 0.01, "mm", 0.001, "ft", 0.3048, "in", 0.0254);
  private static final String UNIT = "(mm|cm|m|ft|in)";
  private static final Pattern VALUE = Pattern.compile("(.*?)\\h*" + UNIT + "?");
  private static final Pattern HEADING = Pattern.compile("(.*?)(?: (?:in )?" + UNIT + ")?");
  private static final Pattern DECIMAL = Pattern.compile("\\d[.,]\\d");
  private static final String MAP = "(map|from|old|source|src|nerfvio)";
  private static final String SITE =
      "(site|to|new|target|dst|world|true|known|survey|surveyed|cad|building|real)";
  private static final String EXPECTED =
      "the headings are name, map_x, map_y, map_z, x, y, z; the name and the heights are optional";

  /** What a column holds, and the headings that say so. */
  enum Role {
    NAME("(point )?(name|id|label|no|nr|number)|(control )?point|pt"),
    TAG("(april ?)?(tag|marker)( id| no| number)?"),
    MAP_X(either(MAP, "x")),
    MAP_Y(either(MAP, "y")),
    MAP_Z(either(MAP, "z")),
    X(either(SITE, "x") + "|x|e|east|easting"),
    Y(either(SITE, "y") + "|y|n|north|northing"),
    Z(either(SITE, "z") + "|z|h|height|elev|elevation");

    private final Pattern heading;

    Role(String heading) {
      this.heading = Pattern.compile(heading);
    }

    String label() {
      return name().toLowerCase(Locale.ROOT);
    }

    private static String either(String frame, String axis) {
      return frame + " ?" + axis + "|" + axis + " ?" + frame;
    }
  }

  record Column(int index, double unitM) {}

  static PointColumns of(List<String> lines) {
    for (int line = 0; line < lines.size(); line++) {
      for (Separator separator : Separator.values()) {
        Optional<PointColumns> found = headed(lines.get(line), separator, line + 1);
        if (found.isPresent()) {
          return found.get();
        }
      }
    }
    for (int line = 0; line < lines.size(); line++) {
      for (Separator separator : Separator.values()) {
        List<String> cells = split(lines.get(line), separator);
        if (!isComment(lines.get(line))
            && numbers(cells) >= 2
            && numbers(cells) >= cells.size() - 1) {
          requireNoHeadings(lines.subList(0, line), separator, cells.size());
          return unheaded(cells, separator, line);
        }
      }
    }
    throw new BadInputException("it has no control points; " + EXPECTED);
  }

  /**
   * Whether the line is meant as a point, even a faulty one. Blank lines, comments, units, notes
   * and totals are not.
   */
  boolean isRow(String line) {
    List<String> cells = split(line, separator);
    long withDigits =
        Stream.of(Role.MAP_X, Role.MAP_Y, Role.X, Role.Y)
            .filter(role -> text(cells, role).matches(".*\\d.*"))
            .count();
    // A row with another separator is one cell, and must not pass for a note.
    boolean hasNumbers =
        withDigits >= 2 || numbers(cells) >= 2 || DECIMAL.matcher(line).results().count() >= 4;
    return hasNumbers
        && !isComment(line)
        && !text(cells, Role.NAME).matches("(?i)(total|sum|mean|average):?");
  }

  List<String> cells(String line) {
    List<String> cells = split(line, separator);
    require(
        cells.stream().skip(width).allMatch(cell -> cell.isEmpty() || cell.startsWith("#"))
            || (separator == Separator.SPACE && cells.get(width).startsWith("#")),
        "it has %d cells where the table has %d%s"
            .formatted(
                cells.size(),
                width,
                separator == Separator.COMMA ? "; are there decimal commas?" : ""));
    require(
        separator != Separator.SPACE || cells.size() >= width,
        "it has %d cells where the table has %d; write - for an empty one"
            .formatted(cells.size(), width));
    return cells;
  }

  /** The cell's text; empty if the table or the row has no such cell. */
  String text(List<String> cells, Role role) {
    Column column = columns.get(role);
    String text = column == null || column.index >= cells.size() ? "" : cells.get(column.index);
    return text.matches("(?i)[-–—]|n/?a") ? "" : text;
  }

  OptionalDouble metres(List<String> cells, Role role) {
    String text = text(cells, role);
    Column column = columns.get(role);
    if (column == null || text.isEmpty()) {
      return OptionalDouble.empty();
    }
    double valueM = lengthM(text, column.unitM);
    require(
        Math.abs(valueM) < 1e8,
        "its %s is %s, which is not a coordinate".formatted(role.label(), FileFaults.quote(text)));
    return OptionalDouble.of(valueM);
  }

  private static double lengthM(String text, double unitM) {
    Matcher value = VALUE.matcher(text.replaceFirst("^–", "-"));
    return value.matches()
        ? Numbers.parse(value.group(1)) * unitOf(value.group(2), unitM)
        : Double.NaN;
  }

  private static double unitOf(@Nullable String unit, double otherwiseM) {
    return unit == null ? otherwiseM : UNITS_M.getOrDefault(unit, otherwiseM);
  }

  private static Optional<PointColumns> headed(String line, Separator separator, int firstLine) {
    String plain = line.replaceFirst("^\\h*[#%]+ *(?=\\p{L})", "").replaceAll("\\h+([\\[(])", "$1");
    List<String> cells = split(plain, separator);
    Map<Role, Column> columns = new EnumMap<>(Role.class);
    List<String> repeated = new ArrayList<>();
    for (int i = 0; i < cells.size(); i++) {
      String words =
          cells.get(i).toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]+", " ").strip();
      Matcher heading = HEADING.matcher(words);
      for (Role role : Role.values()) {
        if (heading.matches() && role.heading.matcher(heading.group(1)).matches()) {
          Column column = new Column(i, unitOf(heading.group(2), 1));
          if (columns.putIfAbsent(role, column) != null && role != Role.NAME) {
            repeated.add(FileFaults.quote(cells.get(i)));
          }
        }
      }
    }
    // A sentence about the columns is no header.
    boolean isProse =
        separator == Separator.SPACE
            && (2 * columns.size() <= cells.size() || line.matches(".*[,;|].*"));
    if (!columns.containsKey(Role.X) || !columns.containsKey(Role.Y) || isProse) {
      return Optional.empty();
    }
    require(
        repeated.isEmpty(),
        "line %d: %s repeat earlier headings; %s"
            .formatted(firstLine, String.join(", ", repeated), EXPECTED));
    if (columns.values().stream().noneMatch(column -> column.index == 0)) {
      columns.putIfAbsent(Role.NAME, new Column(0, 1));
    }
    return Optional.of(new PointColumns(separator, firstLine, cells.size(), columns));
  }

  /** Headings that are not understood may order the columns in any way. */
  private static void requireNoHeadings(List<String> above, Separator separator, int width) {
    for (String line : above) {
      List<String> cells = split(line, separator);
      require(
          isComment(line) || cells.stream().filter(cell -> !cell.isEmpty()).count() != width,
          cells.stream()
              .map(FileFaults::quote)
              .collect(joining(", ", "the headings ", " are not understood; " + EXPECTED)));
    }
  }

  private static PointColumns unheaded(List<String> cells, Separator separator, int firstLine) {
    List<Role> roles = new ArrayList<>();
    if (cells.size() % 2 == 1 || numbers(cells) < cells.size()) {
      roles.add(Role.NAME);
    }
    int numbers = cells.size() - roles.size();
    boolean isTag = ControlPointTable.tagIn(cells.get(0)).isPresent();
    require(
        numbers == 4 || numbers == 6 || (isTag && numbers <= 3),
        "line %d: it has %d numbers, and the table no headings; %s"
            .formatted(firstLine + 1, numbers, EXPECTED));
    int axes = numbers % 3 == 0 ? 3 : 2;
    Stream.of(Role.MAP_X, Role.MAP_Y, Role.MAP_Z).limit(numbers > 3 ? axes : 0).forEach(roles::add);
    Stream.of(Role.X, Role.Y, Role.Z).limit(axes).forEach(roles::add);
    Map<Role, Column> columns = new EnumMap<>(Role.class);
    roles.forEach(role -> columns.put(role, new Column(roles.indexOf(role), 1)));
    return new PointColumns(separator, firstLine, cells.size(), columns);
  }

  /** A space after a comma is no separator. */
  private static List<String> split(String line, Separator separator) {
    List<String> cells = separator.splitKeepingBlanks(line);
    return separator == Separator.SPACE && cells.stream().anyMatch(cell -> cell.endsWith(","))
        ? List.of(line)
        : cells;
  }

  private static long numbers(List<String> cells) {
    return cells.stream().filter(cell -> !Double.isNaN(lengthM(cell, 1))).count();
  }

  private static boolean isComment(String line) {
    return line.matches("\\h*(#|%|//).*");
  }
}
