package nerfvio.drivers.files;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import nerfvio.estimator.BadInputException;

/** Builds the error messages about files. */
public final class FileFaults {
  private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");

  private FileFaults() {}

  /** A file's name for messages. A file inside an archive is prefixed with the archive's name. */
  public static String name(Path file) {
    return file.getFileSystem().equals(FileSystems.getDefault())
        ? file.toString()
        : file.getFileSystem().toString() + file.toAbsolutePath();
  }

  public static BadInputException bad(Path file, String cause) {
    return new BadInputException(name(file) + ": " + cause);
  }

  public static BadInputException unreadable(Path file, IOException error) {
    String cause =
        Files.isDirectory(file) && !(error instanceof FileSystemException)
            ? "it is a folder, not a file"
            : cause(error);
    return new BadInputException(name(file) + ": cannot be read: " + cause, error);
  }

  /** The message for a failed write. */
  public static String unwritable(Path file, IOException error) {
    return name(file) + ": cannot be written: " + cause(error);
  }

  /** Runs {@code reading}, and prefixes any bad-input message with the file's name. */
  public static <T> T in(Path file, Supplier<T> reading) {
    try {
      return reading.get();
    } catch (BadInputException fault) {
      throw fault.at(name(file));
    }
  }

  public static String cause(IOException error) {
    if (error instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (error instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (error instanceof FileAlreadyExistsException) {
      return "a file is in the way of a folder";
    }
    String cause =
        error instanceof FileSystemException system ? system.getReason() : error.getMessage();
    return cause == null ? "it is damaged or cut short" : cause;
  }

  /** Quotes text from a user's file for a message, shortened and without control characters. */
  public static String quote(String text) {
    String shown = text.length() > 60 ? text.substring(0, 60) + "…" : text;
    return "'" + printable(shown) + "'";
  }

  /** The text with '?' for each control character, which a terminal would otherwise interpret. */
  public static String printable(String text) {
    return CONTROL.matcher(text).replaceAll("?");
  }
}
