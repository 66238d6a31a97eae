package nerfvio.drivers.ply;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/** The elements that a PLY file declares, in order. */
record PlyHeader(List<Element> elements) {
  private static final int MAX_LINES = 10_000;

  /** One column of an element. Only a list property has a {@code lengthType}. */
  record Property(String name, PlyType type, Optional<PlyType> lengthType) {}

  record Element(String name, long count, List<Property> properties) {
    /** The index of the first property with any of these names; −1 if there is none. */
    int indexOf(String... names) {
      return IntStream.range(0, properties.size())
          .filter(i -> List.of(names).contains(properties.get(i).name))
          .findFirst()
          .orElse(-1);
    }
  }

  /** Reads the header, and leaves {@code in} at the start of the data, set to the file's format. */
  static PlyHeader read(PlyInput in) throws IOException {
    require(in.nextLine().equals("ply"), "it is no PLY file");
    List<Element> elements = new ArrayList<>();
    String format = "";
    for (int lines = 0; ; lines++) {
      require(lines < MAX_LINES, "its header has no end_header");
      String[] words = in.nextLine().split("\\s+", -1);
      switch (words[0]) {
        case "format" -> format = words.length > 1 ? words[1] : "";
        case "element" -> elements.add(element(words));
        case "property" -> {
          require(!elements.isEmpty(), "a property comes before any element");
          elements.get(elements.size() - 1).properties.add(property(words));
        }
        case "end_header" -> {
          use(format, in);
          return new PlyHeader(elements);
        }
        case "comment", "obj_info", "" -> {}
        default ->
            throw new BadInputException(
                FileFaults.quote(words[0]) + " does not belong in a PLY header");
      }
    }
  }

  long count(String name) {
    return elements.stream()
        .filter(element -> element.name.equals(name))
        .mapToLong(Element::count)
        .sum();
  }

  private static void use(String format, PlyInput in) {
    switch (format) {
      case "ascii" -> {}
      case "binary_little_endian" -> in.useBinary(ByteOrder.LITTLE_ENDIAN);
      case "binary_big_endian" -> in.useBinary(ByteOrder.BIG_ENDIAN);
      default ->
          throw new BadInputException(
              "its format must be ascii, binary_little_endian or binary_big_endian");
    }
  }

  private static Element element(String[] words) {
    require(
        words.length == 3 && words[2].matches("\\d{1,15}"), "an element needs a name and a count");
    return new Element(words[1], Long.parseLong(words[2]), new ArrayList<>());
  }

  private static Property property(String[] words) {
    boolean isList = words.length == 5 && words[1].equals("list");
    require(isList || words.length == 3, "a property needs a type and a name");
    return new Property(
        words[words.length - 1].toLowerCase(Locale.ROOT),
        PlyType.named(words[words.length - 2]),
        isList ? Optional.of(PlyType.named(words[2])) : Optional.empty());
  }
}
