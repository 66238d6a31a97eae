package nerfvio.drivers.access;

import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Counts wrong passwords for each client address, and says how long that address must wait. It is
 * not thread-safe. A right password clears nothing, or a guesser could clear its count with the
 * read-only login.
 */
final class LoginPauses {
  static final int FREE_GUESSES = 5;
  static final int MAX_CLIENTS = 1024;
  static final Duration FIRST_PAUSE = Duration.ofSeconds(5);
  static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  static final Duration FORGOTTEN_AFTER = Duration.ofMinutes(30);

  private static final class Guesser {
    final Deque<String> recentDigests = new ArrayDeque<>();
    int guesses;
    long lastGuessNs;
    Duration pause = Duration.ZERO;
  }

  private final LongSupplier clockNs;

  /** The address whose last guess is the oldest comes first. */
  private final Map<InetAddress, Guesser> guessers = new LinkedHashMap<>();

  LoginPauses(LongSupplier clockNs) {
    this.clockNs = clockNs;
  }

  /** Returns what is left of the client's pause, or zero. */
  Duration remaining(InetAddress client) {
    Guesser guesser = guessers.get(client);
    Duration left = guesser == null ? Duration.ZERO : guesser.pause.minus(sinceLastGuess(guesser));
    return left.isNegative() ? Duration.ZERO : left;
  }

  /**
   * Notes a wrong password. One that is repeated is no new guess: an open page or a robot keeps
   * sending the old password after a change, and must not lock its own user out.
   */
  void noteWrong(InetAddress client, String digest) {
    Guesser guesser = guessers.get(client);
    if (guesser == null || sinceLastGuess(guesser).compareTo(FORGOTTEN_AFTER) > 0) {
      guesser = new Guesser();
    } else if (guesser.recentDigests.contains(digest)) {
      return;
    }
    guesser.recentDigests.addFirst(digest);
    if (guesser.recentDigests.size() > FREE_GUESSES) {
      guesser.recentDigests.removeLast();
    }
    guesser.lastGuessNs = clockNs.getAsLong();
    if (++guesser.guesses >= FREE_GUESSES) {
      Duration longer = guesser.pause.isZero() ? FIRST_PAUSE : guesser.pause.multipliedBy(2);
      guesser.pause = longer.compareTo(LONGEST_PAUSE) < 0 ? longer : LONGEST_PAUSE;
    }
    guessers.remove(client);
    guessers.put(client, guesser);
    if (guessers.size() > MAX_CLIENTS) {
      guessers.remove(guessers.keySet().iterator().next());
    }
  }

  private Duration sinceLastGuess(Guesser guesser) {
    return Duration.ofNanos(clockNs.getAsLong() - guesser.lastGuessNs);
  }
}
