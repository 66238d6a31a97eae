package nerfvio.drivers.files;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Parses decimal numbers with a decimal point or comma, and formats numbers for messages. */
public final class Numbers {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d{1,40}(\\.\\d{0,60})?|\\.\\d{1,60})([eE][-+]?\\d{1,3})?");

  private Numbers() {}

  /** Parses a number; NaN if the text is not one. */
  public static double parse(String text) {
    String plain = plain(text);
    return NUMBER.matcher(plain).matches() ? Double.parseDouble(plain) : Double.NaN;
  }

  /** Parses a number without rounding; null if the text is not one. */
  static @Nullable BigDecimal parseExact(String text) {
    String plain = plain(text);
    return NUMBER.matcher(plain).matches() ? new BigDecimal(plain) : null;
  }

  /** A number for a message: at most four significant digits, in any locale. */
  public static String brief(double value) {
    return Double.isFinite(value)
        ? new BigDecimal(value).round(new MathContext(4)).stripTrailingZeros().toPlainString()
        : String.valueOf(value);
  }

  /** A stamp in seconds, exact to the nanosecond. */
  public static String seconds(long stampNs) {
    return BigDecimal.valueOf(stampNs, 9).toPlainString();
  }

  private static String plain(String text) {
    return text.strip().replace(',', '.').replace('−', '-');
  }
}
