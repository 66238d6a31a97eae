package nerfvio.device.settings;

import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import nerfvio.device.settings.Assignment.Form;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.TextLines;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.BadInputException;

/**
 * Reads a YAML file as tokens, since a tree would lose the line numbers and turn {@code 007} into
 * 7.
 */
final class SettingsFile {
  private static final int MAX_CHARS = 1 << 20;

  private final Path file;
  private final YAMLParser parser;
  private final Map<String, Assignment> assignments = new LinkedHashMap<>();

  private SettingsFile(Path file, YAMLParser parser) {
    this.file = file;
    this.parser = parser;
  }

  static List<Assignment> read(Path file) {
    String text = YamlFiles.plain(textOf(file));
    // This parse only checks the syntax, so that the errors match those of any other YAML file.
    FileFaults.in(file, () -> YamlFiles.parse(text));
    try (YAMLParser parser = new YAMLFactory().createParser(text)) {
      return new SettingsFile(file, parser).readDocument();
    } catch (IOException error) {
      throw new BadInputException(file + ": not valid YAML", error);
    }
  }

  private static String textOf(Path file) {
    StringBuilder text = new StringBuilder();
    try (TextLines lines = TextLines.open(file)) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        if (text.append(line).append('\n').length() > MAX_CHARS) {
          throw FileFaults.bad(file, "it is too long for settings");
        }
      }
    }
    return text.toString();
  }

  private List<Assignment> readDocument() throws IOException {
    JsonToken first = parser.nextToken();
    if (first == JsonToken.START_OBJECT) {
      readSection("");
    } else {
      require(first == null || parser.getText().isEmpty(), "expected lines of 'key: value'");
    }
    require(parser.nextToken() == null, "expected one YAML document, but a second starts here");
    return List.copyOf(assignments.values());
  }

  private void readSection(String prefix) throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String key = prefix + parser.currentName();
      String origin = origin();
      switch (parser.nextToken()) {
        case START_OBJECT -> readSection(key + ".");
        case START_ARRAY -> add(new Assignment(origin, key, Form.LIST, readList(key)));
        case VALUE_NULL -> add(new Assignment(origin, key, Form.NULL, List.of(scalar(key))));
        default -> add(new Assignment(origin, key, Form.SCALAR, List.of(scalar(key))));
      }
    }
  }

  private List<String> readList(String key) throws IOException {
    List<String> items = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      require(parser.currentToken().isScalarValue(), key + ": expected a flat list");
      items.add(scalar(key));
    }
    return items;
  }

  private String scalar(String key) throws IOException {
    require(!parser.isCurrentAlias(), key + ": aliases are not supported; write the value out");
    return parser.getText();
  }

  private void add(Assignment assignment) {
    Assignment earlier = assignments.put(assignment.key(), assignment);
    if (earlier != null) {
      throw new BadInputException("already set at " + earlier.origin()).at(assignment.place());
    }
  }

  private void require(boolean condition, String message) {
    if (!condition) {
      throw new BadInputException(message).at(origin());
    }
  }

  private String origin() {
    return file + ": line " + parser.currentTokenLocation().getLineNr();
  }
}
