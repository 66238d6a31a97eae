package nerfvio.device.settings;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.type.TypeFactory;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.estimator.BadInputException;

/**
 * Overrides the leaves of a tree of records, whose component names make dotted snake_case keys. The
 * records' constructors validate the values, and the loader prefixes their errors with the file,
 * line and key.
 */
final class SettingsLoader {
  private SettingsLoader() {}

  /** The defaults, overridden by the file, overridden in turn by {@code --set}. */
  static <T extends Record> T load(
      T defaults, Optional<Path> yamlFile, Map<String, String> overrides) {
    List<Assignment> given = new ArrayList<>(yamlFile.map(SettingsFile::read).orElse(List.of()));
    overrides.forEach((key, text) -> given.add(Assignment.ofOption(key, text)));
    @SuppressWarnings("unchecked") // The result is built by the defaults' own class.
    T loaded = (T) overridden(defaults, "", byKey(given, flatten(defaults).keySet()));
    return loaded;
  }

  /** Every key, in order of declaration, with its value as {@code --set} would take it. */
  static Map<String, String> flatten(Record settings) {
    Map<String, String> texts = new LinkedHashMap<>();
    for (RecordComponent component : settings.getClass().getRecordComponents()) {
      Object value = valueOf(component, settings);
      if (value instanceof Record section) {
        flatten(section).forEach((key, text) -> texts.put(nameOf(component) + "." + key, text));
      } else {
        texts.put(nameOf(component), SettingValues.format(value));
      }
    }
    return texts;
  }

  private static Map<String, Assignment> byKey(List<Assignment> given, Set<String> known) {
    Map<String, Assignment> byKey = new LinkedHashMap<>();
    for (Assignment assignment : given) {
      String key = assignment.key();
      // A section whose lines are all commented out reads as null.
      boolean emptySection =
          assignment.isEmpty() && known.stream().anyMatch(other -> other.startsWith(key + "."));
      if (known.contains(key)) {
        byKey.put(key, assignment);
      } else if (!emptySection) {
        throw UnknownKey.error(key, known).at(assignment.origin());
      }
    }
    return byKey;
  }

  private static Record overridden(Record defaults, String prefix, Map<String, Assignment> given) {
    Object[] values = values(defaults, prefix, given);
    try {
      return construct(defaults, values);
    } catch (BadInputException error) {
      throw error.at(placesCausing(defaults, prefix, given, error));
    }
  }

  private static Object[] values(Record defaults, String prefix, Map<String, Assignment> given) {
    List<Object> values = new ArrayList<>();
    for (RecordComponent component : defaults.getClass().getRecordComponents()) {
      String key = prefix + nameOf(component);
      Object value = valueOf(component, defaults);
      Assignment assignment = given.get(key);
      if (value instanceof Record section) {
        value = overridden(section, key + ".", given);
      } else if (assignment != null) {
        value = parse(component, assignment);
      }
      values.add(value);
    }
    return values.toArray();
  }

  private static Object parse(RecordComponent component, Assignment assignment) {
    JavaType type = TypeFactory.defaultInstance().constructType(component.getGenericType());
    try {
      return SettingValues.parse(type, assignment);
    } catch (BadInputException error) {
      throw error.at(assignment.place());
    }
  }

  /** The places of the assignments that cause the error, found by removing them one at a time. */
  private static String placesCausing(
      Record defaults, String prefix, Map<String, Assignment> given, BadInputException error) {
    Map<String, Assignment> needed = new LinkedHashMap<>(given);
    for (String key : given.keySet()) {
      Map<String, Assignment> fewer = new LinkedHashMap<>(needed);
      fewer.remove(key);
      if (failsWithSameError(defaults, prefix, fewer, error)) {
        needed = fewer;
      }
    }
    return needed.values().stream().map(Assignment::place).collect(joining(" with "));
  }

  private static boolean failsWithSameError(
      Record defaults, String prefix, Map<String, Assignment> given, BadInputException error) {
    try {
      construct(defaults, values(defaults, prefix, given));
      return false;
    } catch (BadInputException other) {
      return String.valueOf(error.getMessage()).equals(other.getMessage());
    }
  }

  private static Record construct(Record like, Object[] values) {
    Class<?>[] types =
        Arrays.stream(like.getClass().getRecordComponents())
            .map(RecordComponent::getType)
            .toArray(Class<?>[]::new);
    try {
      Constructor<? extends Record> canonical = like.getClass().getDeclaredConstructor(types);
      canonical.setAccessible(true);
      return canonical.newInstance(values);
    } catch (ReflectiveOperationException error) {
      if (error.getCause() instanceof BadInputException invalid) {
        throw invalid;
      }
      throw new LinkageError("cannot make a " + like.getClass(), error);
    }
  }

  private static Object valueOf(RecordComponent component, Record owner) {
    try {
      Method accessor = component.getAccessor();
      accessor.setAccessible(true);
      return accessor.invoke(owner);
    } catch (ReflectiveOperationException error) {
      throw new LinkageError("cannot read " + component, error);
    }
  }

  /** Not Jackson's snake case, which would run the capitals of {@code speedMPerS} together. */
  private static String nameOf(RecordComponent component) {
    return component.getName().replaceAll("([A-Z])", "_$1").toLowerCase(Locale.ROOT);
  }
}
