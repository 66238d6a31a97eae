package nerfvio.drivers.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import nerfvio.drivers.Processes;
import nerfvio.estimator.BadInputException;

/** A seeded fuzzer: reading a damaged file must give a result or one clear message. */
public final class FileFuzzer {
  /** Multiplies the number of cases, for a longer search: {@code -Dfuzz.rounds=100}. */
  private static final int ROUNDS = Integer.getInteger("fuzz.rounds", 1);

  private FileFuzzer() {}

  /** Runs {@code reading} on damaged copies of the file, put in its place, and then restores it. */
  public static void fuzz(Path file, int cases, Runnable reading) throws IOException {
    byte[] whole = Files.readAllBytes(file);
    reading.run();
    for (int seed = 0; seed < cases * ROUNDS; seed++) {
      Files.write(file, damaged(whole, new SplittableRandom(seed)));
      String label = file.getFileName() + ", seed " + seed;
      assertTimeoutPreemptively(Processes.PATIENCE, () -> check(reading, label), label);
    }
    Files.write(file, whole);
  }

  private static void check(Runnable reading, String label) {
    try {
      reading.run();
    } catch (BadInputException fault) {
      assertThat(fault.getMessage()).as(label).hasLineCount(1).doesNotContain("Exception", "null:");
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError crash) {
      throw new AssertionError(label, crash);
    }
  }

  private static byte[] damaged(byte[] whole, SplittableRandom random) {
    if (random.nextInt(4) == 0) {
      return Arrays.copyOf(whole, randomOffset(whole, random));
    }
    byte[] bytes = whole.clone();
    for (int hits = 1 << random.nextInt(4); hits > 0; hits--) {
      int at = randomOffset(whole, random);
      switch (random.nextInt(4)) {
        case 0 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
        case 1 -> bytes[at] = (byte) random.nextInt(256);
        case 2 -> bytes[at] = whole[random.nextInt(whole.length)];
        default ->
            Arrays.fill(bytes, at, Math.min(at + 4, bytes.length), (byte) -random.nextInt(2));
      }
    }
    return bytes;
  }

  /** Headers and indexes sit at the ends, so those are hit more often. */
  private static int randomOffset(byte[] bytes, SplittableRandom random) {
    int reach = (int) Math.pow(bytes.length, Math.sqrt(random.nextDouble()));
    int distance = random.nextInt(Math.max(reach, 1));
    return random.nextInt(3) == 0
        ? random.nextInt(bytes.length)
        : random.nextBoolean() ? distance : bytes.length - 1 - distance;
  }
}
