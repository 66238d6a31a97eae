package nerfvio.device.settings;

import java.util.List;

/**
 * One value as the user typed it.
 *
 * @param origin the file and line, or the option
 * @param key dotted, in snake_case
 * @param texts a scalar's text, or a list's items
 */
record Assignment(String origin, String key, Form form, List<String> texts) {
  enum Form {
    NULL,
    SCALAR,
    LIST
  }

  /** From {@code --set KEY=VALUE}. */
  static Assignment ofOption(String key, String text) {
    return new Assignment(
        "--set", key, text.equals("null") ? Form.NULL : Form.SCALAR, List.of(text));
  }

  String text() {
    return form == Form.LIST ? texts.toString() : texts.get(0);
  }

  boolean isEmpty() {
    return form == Form.NULL || String.join("", texts).isEmpty();
  }

  /** The prefix of an error message about this value. */
  String place() {
    return origin + ": " + key;
  }
}
