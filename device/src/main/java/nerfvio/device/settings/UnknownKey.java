package nerfvio.device.settings;

import static java.util.Comparator.comparingInt;
import static nerfvio.drivers.files.Spelling.edits;

import java.util.Collection;
import java.util.List;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/** Builds the error for an unknown key, with a suggestion. */
final class UnknownKey {
  private UnknownKey() {}

  static BadInputException error(String key, Collection<String> known) {
    List<String> inside = known.stream().filter(other -> other.startsWith(key + ".")).toList();
    if (!inside.isEmpty()) {
      return new BadInputException(
          "'"
              + key
              + "' is a section; its settings are "
              + String.join(", ", inside)
              + ". In a file, indent each below it as 'key: value', with a space after the colon");
    }
    String advice =
        known.stream()
            .min(comparingInt(other -> distance(key, other)))
            .map(nearest -> "; did you mean '" + nearest + "'?")
            .orElse("");
    return new BadInputException("unknown setting " + FileFaults.quote(key) + advice);
  }

  /**
   * An edit distance in which the right name in the wrong section, or in none, costs about one
   * typo.
   */
  private static int distance(String key, String other) {
    return Math.min(2 * edits(key, other), 3 + 3 * edits(lastName(key), lastName(other)));
  }

  private static String lastName(String key) {
    return key.substring(key.lastIndexOf('.') + 1);
  }
}
