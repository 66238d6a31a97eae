package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import nerfvio.estimator.BadInputException;

/** Reads and writes the files that hold passwords and keys. No message shows their content. */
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

  /** Returns the one folder of the state folder that holds secrets. */
  public static Path folderIn(Path stateFolder) {
    return stateFolder.resolve("secrets");
  }

  /** Writes a file of that folder atomically. Only this user can read the file or the folder. */
  public static void write(Path file, String text) {
    Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
    try {
      restrict(Files.createDirectories(folder), "rwx------");
    } catch (IOException error) {
      throw new UncheckedIOException(FileFaults.unwritable(folder, error), error);
    }
    try (AtomicFile secret = AtomicFile.open(file)) {
      secret.append(text);
      secret.commitIf(written -> restrict(written, "rw-------"));
    }
  }

  private static void restrict(Path path, String permissions) {
    try {
      Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));
    } catch (IOException error) {
      throw new UncheckedIOException(FileFaults.unwritable(path, error), error);
    }
  }

  public static File readable(Path file) {
    require(Files.isRegularFile(file), file + ": no such file");
    require(Files.isReadable(file), file + ": permission denied");
    return file.toFile();
  }
}
