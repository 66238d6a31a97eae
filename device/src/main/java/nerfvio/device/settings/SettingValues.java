package nerfvio.device.settings;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JavaType;
import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.settings.Assignment.Form;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;

/** Turns one setting's text into its value, and back. */
final class SettingValues {
  private SettingValues() {}

  static Object parse(JavaType type, Assignment given) {
    if (type.hasRawClass(Optional.class)) {
      return given.isEmpty() ? Optional.empty() : Optional.of(parse(type.containedType(0), given));
    }
    if (type.hasRawClass(Se3.class)) {
      return MountText.parse(String.join(",", items(given)));
    }
    if (type.hasRawClass(List.class)) {
      Class<?> itemType = type.getContentType().getRawClass();
      return items(given).stream().map(item -> scalar(itemType, item)).toList();
    }
    BadInputException.require(given.form() != Form.LIST, "expected one value, not a list");
    BadInputException.require(given.form() != Form.NULL, "needs a value");
    return scalar(type.getRawClass(), given.text());
  }

  /** The text that {@link #parse} reads as this value. */
  static String format(Object value) {
    if (value instanceof Optional<?> optional) {
      return optional.map(SettingValues::format).orElse("");
    } else if (value instanceof List<?> list) {
      return list.stream().map(SettingValues::format).collect(joining(","));
    } else if (value instanceof Se3 pose) {
      return PoseText.format(pose);
    } else if (value instanceof Enum<?> choice) {
      return choice.name().toLowerCase(Locale.ROOT);
    } else if (value instanceof MatcherPlugin matcher) {
      return matcher.name();
    } else if (value instanceof Double number) {
      return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
    return value.toString();
  }

  private static List<String> items(Assignment given) {
    if (given.isEmpty()) {
      return List.of();
    }
    return given.form() == Form.LIST
        ? given.texts()
        : List.of(given.text().replaceAll("^\\s*\\[(.*)]\\s*$", "$1").split(",", -1));
  }

  private static Object scalar(Class<?> type, String text) {
    if (type == String.class) {
      return text;
    } else if (type == Path.class) {
      return path(text);
    } else if (type == boolean.class || type == Boolean.class) {
      return choice(new Boolean[] {true, false}, text);
    } else if (type.isEnum()) {
      return choice(type.getEnumConstants(), text);
    } else if (type == MatcherPlugin.class) {
      return matcher(text);
    } else if (type == int.class || type == Integer.class) {
      return wholeNumber(text);
    } else if (type == double.class || type == Double.class) {
      return number(text);
    }
    throw new IllegalArgumentException("a setting cannot be a " + type);
  }

  private static Object matcher(String text) {
    BadInputException.require(
        Matchers.INSTALLED.size() > 1 || Matchers.DEFAULT.name().equalsIgnoreCase(text.strip()),
        "expected "
            + Matchers.DEFAULT.name()
            + ", not "
            + FileFaults.quote(text)
            + "; other matchers need the methods module on the class path");
    return choice(Matchers.INSTALLED.toArray(), text);
  }

  private static Path path(String text) {
    BadInputException.require(!text.isEmpty(), "expected a path");
    try {
      return Path.of(text);
    } catch (InvalidPathException error) {
      throw expected("a path", text);
    }
  }

  private static Object choice(Object[] choices, String text) {
    for (Object choice : choices) {
      if (format(choice).equalsIgnoreCase(text.strip())) {
        return choice;
      }
    }
    throw expected(
        Arrays.stream(choices).map(SettingValues::format).collect(joining(" or ")), text);
  }

  private static int wholeNumber(String text) {
    try {
      return Integer.parseInt(text.strip());
    } catch (NumberFormatException error) {
      throw expected("a whole number", text);
    }
  }

  private static double number(String text) {
    try {
      // Double.parseDouble would also take "NaN", "5d" and "5f".
      double value = new BigDecimal(text.strip()).doubleValue();
      if (Double.isInfinite(value)) {
        throw expected("a finite number", text);
      }
      return value;
    } catch (NumberFormatException error) {
      throw expected("a number", text);
    }
  }

  private static BadInputException expected(String what, String text) {
    return new BadInputException("expected " + what + ", not " + FileFaults.quote(text));
  }
}
