package nerfvio.drivers.access;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.SecretFiles;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A password that the box asks of its clients. The service cannot write the file that its settings
 * name, so a changed password is kept in the state folder. It outranks that file until the file's
 * owner writes another password there. Servers that name the same file share the change.
 *
 * <p>Nothing is cached, so any number of these may stand for one file, on any threads.
 */
public final class PasswordFile {
  private static final Logger LOG = LoggerFactory.getLogger(PasswordFile.class);

  /** Keeps a reader that removes a lapsed change from removing a new one. */
  private static final Object CHANGING = new Object();

  private static final int MIN_LENGTH = 8;
  private static final int MAX_LENGTH = 128;

  private final Path configured;
  private final Path changed;

  public PasswordFile(Path configured, Path stateFolder) {
    this.configured = configured.toAbsolutePath().normalize();
    String name = "password-" + Sha256.hexOf(this.configured.toString()).substring(0, 16);
    changed = SecretFiles.folderIn(stateFolder).resolve(name);
  }

  /** Returns the password that is valid now. A file that is missing or empty is bad input. */
  public String read() {
    synchronized (CHANGING) {
      return changedOr(SecretFiles.password(configured));
    }
  }

  private String changedOr(String stated) {
    if (!Files.exists(changed)) {
      return stated;
    }
    try {
      List<String> lines = Files.readAllLines(changed);
      if (lines.size() == 2 && lines.get(1).equals(Sha256.hexOf(stated))) {
        return lines.get(0);
      }
    } catch (IOException error) {
      throw FileFaults.unreadable(changed, error);
    }
    // Otherwise the change would come back if the owner ever restored the earlier file.
    try {
      AtomicFile.remove(changed);
    } catch (BadInputException | UncheckedIOException readOnlyDisk) {
      LOG.debug("The outranked password stays in {}", changed, readOnlyDisk);
    }
    return stated;
  }

  /** Replaces the password. Once this returns, the new one is valid and survives a power cut. */
  public void change(String password) {
    int length = password.codePointCount(0, password.length());
    require(
        length >= MIN_LENGTH && length <= MAX_LENGTH,
        "a password must have " + MIN_LENGTH + " to " + MAX_LENGTH + " characters");
    require(
        password
            .codePoints()
            .noneMatch(
                sign ->
                    Character.isISOControl(sign) || Character.getType(sign) == Character.SURROGATE),
        "a password must be one line of printable characters");
    synchronized (CHANGING) {
      SecretFiles.write(
          changed, password + "\n" + Sha256.hexOf(SecretFiles.password(configured)) + "\n");
    }
  }

  @Override
  public String toString() {
    return configured.toString();
  }
}
