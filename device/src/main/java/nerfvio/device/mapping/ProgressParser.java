package nerfvio.device.mapping;

import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.map.MapBuilder;

/**
 * Estimates the completed fraction and the time left of a build in another process, from the lines
 * of its {@link BuildProgress}. One thread calls {@link #read}, and any thread may ask.
 */
public final class ProgressParser {
  private static final Pattern STAGE =
      Pattern.compile("\\[(path )?([1-5])/[25]] [^:]*: (?:(\\d+)%|done).*");
  private static final Pattern TILE = Pattern.compile("Tile (\\d+) of (\\d+)");

  /**
   * The fraction at which each of the path's stages begins and the last one ends, from their
   * typical durations.
   */
  private static final double[] PATH_STAGES = {0, 0.15, 0.3};

  private static final double PATH_FRACTION = PATH_STAGES[2];

  /** The fraction spent on the tiles. What remains after them is the check on held-out views. */
  private static final double TILES_FRACTION = 0.65;

  /** Before this fraction, the time so far is mostly the start of the JVM. */
  private static final double TELLING_FRACTION = 0.03;

  private static final int TRAINING_STAGE =
      BuildProgress.STAGES.indexOf(MapBuilder.Stage.TRAINING_FIELD);
  private static final double TRAINING_START = BuildProgress.shareOfTile(TRAINING_STAGE, 0);
  private static final double TRAINING_OF_TILE =
      BuildProgress.shareOfTile(TRAINING_STAGE, 1) - TRAINING_START;

  private final double trainingS;
  private final LongSupplier clockNs;
  private final long startNs;
  private volatile Optional<Long> endNs = Optional.empty();
  private int tile;
  private int tiles = 1;
  private volatile double share;

  /**
   * @param trainingS the time that was set for the training of all tiles; 0 if none was
   */
  public ProgressParser(double trainingS, LongSupplier clockNs) {
    this.trainingS = trainingS;
    this.clockNs = clockNs;
    startNs = clockNs.getAsLong();
  }

  public void read(String line) {
    Matcher count = TILE.matcher(line);
    Matcher stage = STAGE.matcher(line);
    if (count.matches()) {
      tile = Integer.parseInt(count.group(1)) - 1;
      tiles = Integer.parseInt(count.group(2));
    } else if (stage.matches()) {
      int number = Integer.parseInt(stage.group(2));
      double done = stage.group(3) == null ? 1 : Integer.parseInt(stage.group(3)) / 100.0;
      boolean isOfPath = stage.group(1) != null;
      double ofTile = isOfPath ? 0 : BuildProgress.shareOfTile(number - 1, done);
      share =
          isOfPath
              ? PATH_STAGES[number - 1] + done * (PATH_STAGES[number] - PATH_STAGES[number - 1])
              : PATH_FRACTION + TILES_FRACTION * (tile + ofTile) / tiles;
      double trainedOfTile = Math.max(0, Math.min(1, (ofTile - TRAINING_START) / TRAINING_OF_TILE));
      forecast((tile + trainedOfTile) / tiles);
    }
  }

  public double share() {
    return share;
  }

  /** The time that all remaining stages will take, at the pace so far. */
  public Optional<Duration> timeLeft() {
    return endNs.map(end -> Duration.ofNanos(Math.max(0, end - clockNs.getAsLong())));
  }

  /** A training of a set length says nothing of the pace, and takes its time on any machine. */
  private void forecast(double trainedShare) {
    if (share < TELLING_FRACTION) {
      return;
    }
    long nowNs = clockNs.getAsLong();
    double timedFraction = trainingS > 0 ? TILES_FRACTION * TRAINING_OF_TILE : 0;
    double pacedS = Math.max(0, Nanos.toSeconds(nowNs - startNs) - trainedShare * trainingS);
    double pacedDone = share - trainedShare * timedFraction;
    double pacedLeft = 1 - timedFraction - pacedDone;
    double leftS = pacedS * pacedLeft / pacedDone + (1 - trainedShare) * trainingS;
    endNs = Optional.of(nowNs + Nanos.ofSeconds(leftS));
  }
}
