package nerfvio.device.doctor;

import java.util.Locale;
import nerfvio.drivers.files.FileFaults;

/**
 * The result of one check.
 *
 * @param remedy what the user should do; empty if nothing is wrong
 */
public record CheckResult(Level level, String subject, String detail, String remedy) {
  /** {@code WARN}: the box works, but not at its best. {@code FAIL}: it will not work. */
  public enum Level {
    OK,
    SKIP,
    WARN,
    FAIL
  }

  public static CheckResult ok(String subject, String detail) {
    return new CheckResult(Level.OK, subject, detail, "");
  }

  public static CheckResult skip(String subject, String reason) {
    return new CheckResult(Level.SKIP, subject, reason, "");
  }

  public static CheckResult warn(String subject, String detail, String remedy) {
    return new CheckResult(Level.WARN, subject, detail, remedy);
  }

  public static CheckResult fail(String subject, String detail, String remedy) {
    return new CheckResult(Level.FAIL, subject, detail, remedy);
  }

  /** A row of the report, with the remedy under it. */
  public String text() {
    String row = row(level.name().toLowerCase(Locale.ROOT), subject, detail);
    return remedy.isEmpty() ? row : row + row("", "", "-> " + remedy);
  }

  private static String row(String level, String subject, String text) {
    return String.format("%-5s %-13s %s%n", level, subject, FileFaults.printable(text));
  }
}
