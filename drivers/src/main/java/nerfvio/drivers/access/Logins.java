package nerfvio.drivers.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The logins of one server: a full one, and perhaps a read-only one. The password decides the role;
 * a server that has user names checks them itself. Each call reads the password files, so a change
 * takes effect at once. Any thread may call, and no call waits out a pause.
 */
public final class Logins {
  private static final Logger LOG = LoggerFactory.getLogger(Logins.class);

  /** The answer to an attempt to log in. */
  public sealed interface Attempt {}

  /** The password is wrong, or none was given. */
  public record Refused() implements Attempt {}

  /** The client's address has guessed too often, so its password was not looked at. */
  public record Paused(Duration remaining) implements Attempt {
    /** Returns the remaining time, rounded up. */
    public long seconds() {
      return remaining.plusSeconds(1).minusNanos(1).toSeconds();
    }

    public String message() {
      return "too many wrong passwords; try again in " + seconds() + " s";
    }
  }

  /** The client is let in. */
  public final class Session implements Attempt {
    private final Role role;
    private final String digest;

    private Session(Role role, String digest) {
      this.role = role;
      this.digest = digest;
    }

    public Role role() {
      return role;
    }

    /**
     * Returns false once the password has changed. A server with lasting connections asks this
     * before it acts for the client, and about once a second.
     */
    public boolean isValid() {
      return roleOf(digest).equals(Optional.of(role));
    }
  }

  private final Optional<PasswordFile> full;
  private final Optional<PasswordFile> readOnly;
  private final LoginPauses pauses;
  private final Set<PasswordFile> unreadable = new HashSet<>();

  /**
   * Reads the files once, so that a fault in the full login's is bad input at the start. A missing
   * read-only file only closes that login.
   *
   * @param full if empty, everybody has full access
   * @param clockNs a monotonic clock, such as {@code System::nanoTime}
   */
  public Logins(
      Optional<PasswordFile> full, Optional<PasswordFile> readOnly, LongSupplier clockNs) {
    this.full = full;
    this.readOnly = readOnly;
    pauses = new LoginPauses(clockNs);
    Optional<String> fullPassword = full.map(PasswordFile::read);
    readOnly.ifPresent(
        file -> {
          require(full.isPresent(), file + ": a read-only login needs a full login beside it");
          require(
              !holds(file, Sha256.hexOf(fullPassword.orElseThrow())),
              file + ": the read-only password must differ from the full one");
        });
  }

  /** Returns whether everybody is let in, with any password or none. */
  public boolean isOpen() {
    return full.isEmpty();
  }

  /**
   * Checks a password.
   *
   * @param password empty if the client gave none, which does not count as a guess
   */
  public synchronized Attempt logIn(InetAddress client, String password) {
    if (password.isEmpty() && !isOpen()) {
      return new Refused();
    }
    Duration remaining = pauses.remaining(client);
    if (!remaining.isZero()) {
      return new Paused(remaining);
    }
    String digest = Sha256.hexOf(password);
    Optional<Role> role = roleOf(digest);
    if (role.isPresent()) {
      return new Session(role.get(), digest);
    }
    pauses.noteWrong(client, digest);
    Duration begun = pauses.remaining(client);
    if (!begun.isZero()) {
      LOG.warn(
          "Too many wrong passwords from {}; it must wait {} s",
          client.getHostAddress(),
          new Paused(begun).seconds());
    }
    return new Refused();
  }

  /** If both files come to hold the same password, it gives the lesser role. */
  private synchronized Optional<Role> roleOf(String digest) {
    if (readOnly.filter(file -> holds(file, digest)).isPresent()) {
      return Optional.of(Role.READ_ONLY);
    }
    return isOpen() || holds(full.orElseThrow(), digest)
        ? Optional.of(Role.FULL)
        : Optional.empty();
  }

  private boolean holds(PasswordFile file, String digest) {
    try {
      String own = Sha256.hexOf(file.read());
      unreadable.remove(file);
      return MessageDigest.isEqual(own.getBytes(UTF_8), digest.getBytes(UTF_8));
    } catch (BadInputException | UncheckedIOException fault) {
      if (unreadable.add(file)) {
        LOG.warn("This login lets nobody in: {}", fault.getMessage());
      }
      return false;
    }
  }
}
