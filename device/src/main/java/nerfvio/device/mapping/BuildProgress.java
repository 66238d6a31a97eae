package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.map.MapBuilder;
import nerfvio.models.map.MapBuilder.Stage;
import org.jspecify.annotations.Nullable;

/**
 * Prints a build's progress. On a terminal, each stage has one line that is updated in place; in a
 * log, a line is added every ten seconds. While tiles are built, the time left is that of all
 * tiles.
 */
public final class BuildProgress implements MapBuilder.Listener, AutoCloseable {
  private static final long TERMINAL_PERIOD_NS = 200_000_000;
  private static final long LOG_PERIOD_NS = 10_000_000_000L;

  /** The share of a tile's time at which each stage typically begins, and the last one ends. */
  private static final double[] STAGE_STARTS = {0, 0.07, 0.27, 0.37, 0.73, 1};

  static final List<Stage> STAGES = List.of(Stage.values());

  private final PrintWriter out;
  private final boolean terminal;
  private final LongSupplier clockNs;
  private @Nullable String current;
  private long startNs;
  private long shownNs;
  private String loss = "";
  private boolean lineIsOpen;
  private int tilesLeft = 1;

  /** The tiles that this run has finished, which leaves out those of an interrupted build. */
  private int builtTiles;

  private long builtTilesNs;
  private long tileStartNs;

  BuildProgress(PrintWriter out, boolean terminal, LongSupplier clockNs) {
    this.out = out;
    this.terminal = terminal;
    this.clockNs = clockNs;
    this.startNs = clockNs.getAsLong();
    this.tileStartNs = startNs;
  }

  public static BuildProgress to(PrintWriter out) {
    return new BuildProgress(out, Boolean.getBoolean("nerfvio.terminal"), System::nanoTime);
  }

  @Override
  public synchronized void advanced(Stage stage, double share, OptionalDouble rmsError) {
    double ofTile = shareOfTile(STAGES.indexOf(stage), share);
    long spentNs = builtTilesNs + clockNs.getAsLong() - tileStartNs;
    double leftNs = spentNs * (tilesLeft - ofTile) / (builtTiles + ofTile);
    advanced(
        title(stage),
        share,
        rmsError,
        stage == Stage.TRAINING_PROPOSERS,
        () -> time((long) leftNs) + " left");
  }

  @Override
  public synchronized void prepared(MapBuilder.Preparation stage, double share) {
    String title =
        switch (stage) {
          case DIVIDING -> "[site 1/2] Dividing the site into tiles";
          case DRAFTING -> "[site 2/2] Drafting the map";
        };
    if (!title.equals(current)) {
      current = null;
      startNs = clockNs.getAsLong();
    }
    advanced(title, share, OptionalDouble.empty(), true);
    if (share >= 1) {
      close();
    }
  }

  /** The stage is counted from 0. */
  static double shareOfTile(int stage, double shareOfStage) {
    double start = STAGE_STARTS[stage];
    return start + shareOfStage * (STAGE_STARTS[stage + 1] - start);
  }

  /** A stage is done when the next begins. The last stage is done when its {@code share} is 1. */
  public synchronized void advanced(
      String stage, double share, OptionalDouble rmsError, boolean isLast) {
    double leftNs = (clockNs.getAsLong() - startNs) * (1 - share) / share;
    advanced(stage, share, rmsError, isLast, () -> time((long) leftNs) + " left in this stage");
  }

  private void advanced(
      String stage, double share, OptionalDouble rmsError, boolean isLast, Supplier<String> left) {
    long nowNs = clockNs.getAsLong();
    if (!stage.equals(current)) {
      if (current != null) {
        show(current, String.format(Locale.ROOT, "done in %s%s", time(nowNs - startNs), loss));
        close();
        startNs = nowNs;
      }
      current = stage;
      loss = "";
      shownNs = nowNs;
      if (terminal) {
        show(stage, "...");
      }
    }
    boolean due = nowNs - shownNs >= (terminal ? TERMINAL_PERIOD_NS : LOG_PERIOD_NS);
    if (rmsError.isPresent() && (due || share >= 1)) {
      loss = String.format(Locale.ROOT, ", loss %.4f", rmsError.getAsDouble());
    }
    if (due && share > 0) {
      show(stage, (int) (100 * share) + "%" + loss + ", " + left.get());
      shownNs = nowNs;
    }
    if (share >= 1 && isLast) {
      show(stage, "done in " + time(nowNs - startNs));
    }
  }

  @Override
  public synchronized void began(int tile, int tiles) {
    close();
    startNs = clockNs.getAsLong();
    if (title(Stage.TRAINING_PROPOSERS).equals(current)) {
      builtTiles++;
      builtTilesNs += startNs - tileStartNs;
    }
    current = null;
    tileStartNs = startNs;
    tilesLeft = tiles - tile;
    if (tiles > 1) {
      out.println("Tile " + (tile + 1) + " of " + tiles);
    }
  }

  @Override
  public synchronized void leftOut(Vec3 centreM, String cause) {
    close();
    out.printf(
        Locale.ROOT,
        "Warning: the area about x %.1f, y %.1f is left out: %s%n",
        centreM.x(),
        centreM.y(),
        cause);
  }

  /** Ends an open line, so that whatever is printed next starts its own. */
  @Override
  public synchronized void close() {
    if (lineIsOpen) {
      out.println();
      out.flush();
      lineIsOpen = false;
    }
  }

  private static String title(Stage stage) {
    return switch (stage) {
      case READING -> "[1/5] Reading keyframes";
      case MATCHING -> "[2/5] Matching keyframes";
      case FUSING -> "[3/5] Fusing depth";
      case TRAINING_FIELD -> "[4/5] Training the field";
      case TRAINING_PROPOSERS -> "[5/5] Training the pose proposers";
    };
  }

  private void show(String title, String state) {
    if (terminal) {
      out.print("\r" + title + ": " + state + "\033[K");
      lineIsOpen = true;
    } else {
      out.println(title + ": " + state);
    }
    out.flush();
  }

  private static String time(long durationNs) {
    long seconds = Math.round(Nanos.toSeconds(durationNs));
    return seconds < 120 ? seconds + " s" : seconds / 60 + " min " + seconds % 60 + " s";
  }
}
