package nerfvio.device.mapping;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Estimates the completed fraction of a build in another process, from the lines of its {@link
 * BuildProgress}. One thread calls {@link #read}, and any thread may call {@link #share}.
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

  private int tile;
  private int tiles = 1;
  private volatile double share;

  public void read(String line) {
    Matcher count = TILE.matcher(line);
    Matcher stage = STAGE.matcher(line);
    if (count.matches()) {
      tile = Integer.parseInt(count.group(1)) - 1;
      tiles = Integer.parseInt(count.group(2));
    } else if (stage.matches()) {
      int number = Integer.parseInt(stage.group(2));
      double done = stage.group(3) == null ? 1 : Integer.parseInt(stage.group(3)) / 100.0;
      share =
          stage.group(1) != null
              ? PATH_STAGES[number - 1] + done * (PATH_STAGES[number] - PATH_STAGES[number - 1])
              : PATH_FRACTION
                  + TILES_FRACTION * (tile + BuildProgress.shareOfTile(number - 1, done)) / tiles;
    }
  }

  public double share() {
    return share;
  }
}
