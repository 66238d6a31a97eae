package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import nerfvio.estimator.BadInputException;

/** Reads the files that hold passwords and keys. No message shows their content. */
public final class SecretFiles {
  private SecretFiles() {}

  /** Reads the first line, without the byte-order mark that some editors add. */
  public static String password(Path file) {
    try (var reader = Files.newBufferedReader(readable(file).toPath())) {
      String line = Objects.requireNonNullElse(reader.readLine(), "").replaceFirst("^\\uFEFF", "");
      require(!line.isEmpty(), file + ": the password is empty");
      return line;
    } catch (IOException e) {
      throw new BadInputException(file + ": cannot be read as UTF-8 text", e);
    }
  }

  public static File readable(Path file) {
    require(Files.isRegularFile(file), file + ": no such file");
    require(Files.isReadable(file), file + ": permission denied");
    return file.toFile();
  }
}
