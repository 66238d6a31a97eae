package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.drivers.files.PointColumns.Role;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec2;

/** Reads a table of control points, as a spreadsheet saves it or a person types it. */
public final class ControlPointTable {
  private static final int MAX_CHARS = 1 << 20;
  private static final Pattern TAG =
      Pattern.compile("(?i)(?:april ?)?(?:tag|marker)[ _:#-]*(\\d{1,6})");

  /** A column of numbers that has empty cells is often saved with decimals. */
  private static final Pattern BARE_ID = Pattern.compile("^(\\d+)(?:[.,]0+)?$");

  /** Coordinates in metres. The height may be left out. */
  public record Coordinates(Vec2 planM, OptionalDouble heightM) {}

  /** One point. It has either coordinates in the map, or a tag that the map has recorded. */
  public record Entry(
      String name, Optional<Coordinates> inMap, OptionalInt tag, Coordinates onSite) {}

  private ControlPointTable() {}

  public static List<Entry> read(Path file) {
    String text = TextLines.readAll(file, MAX_CHARS);
    return FileFaults.in(file, () -> parse(text));
  }

  public static List<Entry> parse(String text) {
    require(
        !text.startsWith("PK\3\4") && text.indexOf('\0') < 0,
        "it is not a text table; save it as CSV");
    List<String> lines = text.lines().toList();
    require(
        lines.stream().allMatch(line -> line.length() <= Limits.ROW_CHARS),
        "a line is over the limit of " + Limits.ROW_CHARS + " characters");
    PointColumns columns = PointColumns.of(lines);
    List<Entry> entries = new ArrayList<>();
    Set<String> names = new HashSet<>();
    for (int line = columns.firstLine(); line < lines.size(); line++) {
      try {
        if (columns.isRow(lines.get(line))) {
          Entry entry = entry(columns, columns.cells(lines.get(line)), entries.size() + 1);
          require(names.add(entry.name), "a second point is named " + FileFaults.quote(entry.name));
          entries.add(entry);
        }
      } catch (BadInputException fault) {
        throw fault.at("line " + (line + 1));
      }
    }
    return List.copyOf(entries);
  }

  /** The number in a name such as "tag 7". */
  static OptionalInt tagIn(String name) {
    Matcher tag = TAG.matcher(name);
    return tag.matches() ? OptionalInt.of(Integer.parseInt(tag.group(1))) : OptionalInt.empty();
  }

  private static Entry entry(PointColumns columns, List<String> cells, int number) {
    String name = FileFaults.printable(columns.text(cells, Role.NAME));
    Coordinates onSite = coordinates(columns, cells, Role.X, Role.Y, Role.Z);
    String tagCell = columns.text(cells, Role.TAG);
    OptionalInt tag =
        tagIn(tagCell.isEmpty() ? name : BARE_ID.matcher(tagCell).replaceFirst("tag $1"));
    if (columns.metres(cells, Role.MAP_X).isPresent()
        || columns.metres(cells, Role.MAP_Y).isPresent()) {
      return new Entry(
          name.isEmpty() ? "point " + number : name,
          Optional.of(coordinates(columns, cells, Role.MAP_X, Role.MAP_Y, Role.MAP_Z)),
          OptionalInt.empty(),
          onSite);
    }
    require(tag.isPresent(), "it has neither map_x and map_y, nor a tag such as 'tag 7'");
    return new Entry(
        name.isEmpty() ? "tag " + tag.getAsInt() : name, Optional.empty(), tag, onSite);
  }

  private static Coordinates coordinates(
      PointColumns columns, List<String> cells, Role x, Role y, Role z) {
    return new Coordinates(
        new Vec2(
            columns.metres(cells, x).orElseThrow(() -> missing(x)),
            columns.metres(cells, y).orElseThrow(() -> missing(y))),
        columns.metres(cells, z));
  }

  private static BadInputException missing(Role role) {
    return new BadInputException("its " + role.label() + " is missing");
  }
}
