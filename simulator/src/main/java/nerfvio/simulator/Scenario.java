package nerfvio.simulator;

import static nerfvio.estimator.BadInputException.require;

import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * What to simulate. Start from {@link #of}.
 *
 * @param seed chooses the room and the noise
 * @param changed whether objects have been moved and added, and the light changed, since the survey
 * @param blackoutFromS from then until {@code blackoutToS} the lens is covered
 * @param downsampling by how much the image is smaller than 848×480
 * @param timeShiftNs IMU stamp = camera stamp + shift
 * @param noisy false leaves out noise, biases, vignetting and exposure drift
 * @param rooms in a row, joined by doorways; of two or more, the last two are alike
 */
public record Scenario(
    Trip trip,
    double seconds,
    long seed,
    boolean changed,
    boolean movingStart,
    double blackoutFromS,
    double blackoutToS,
    int downsampling,
    long timeShiftNs,
    boolean noisy,
    int rooms,
    Site site) {
  static final long MAX_TIME_SHIFT_NS = 50_000_000;
  private static final int MAX_ROOMS = 20;

  public Scenario {
    require(seconds >= 0.1 && seconds <= 1e7, "the duration must be 0.1 to 10000000 s");
    require(
        blackoutFromS >= 0 && blackoutFromS <= blackoutToS && blackoutFromS < seconds,
        "the blackout must start within the trip, and before it ends itself");
    require(downsampling >= 1 && downsampling <= 8, "the downsampling must be 1 to 8");
    require(
        timeShiftNs >= -MAX_TIME_SHIFT_NS && timeShiftNs <= MAX_TIME_SHIFT_NS,
        "the time shift must be within 50 ms");
    require(rooms >= 1 && rooms <= MAX_ROOMS, "there must be 1 to " + MAX_ROOMS + " rooms");
    require(rooms == 1 || trip != Trip.ROBOT, "the robot's trip stays in one room");
  }

  /** A trip through the first room, unchanged, from rest, at full size and with noise. */
  public static Scenario of(Trip trip, double seconds) {
    return new Scenario(trip, seconds, 1, false, false, 0, 0, 1, 2_000_000, true, 1, Site.ROOM);
  }

  public Scenario withSeed(long newSeed) {
    return with(copy -> copy.seed = newSeed);
  }

  public Scenario withChanges() {
    return with(copy -> copy.changed = true);
  }

  public Scenario withMovingStart() {
    return with(copy -> copy.movingStart = true);
  }

  public Scenario withBlackout(double fromS, double toS) {
    return with(
        copy -> {
          copy.blackoutFromS = fromS;
          copy.blackoutToS = toS;
        });
  }

  public Scenario withDownsampling(int factor) {
    return with(copy -> copy.downsampling = factor);
  }

  public Scenario withTimeShiftNs(long shiftNs) {
    return with(copy -> copy.timeShiftNs = shiftNs);
  }

  public Scenario withRooms(int count) {
    return with(copy -> copy.rooms = count);
  }

  public Scenario at(Site newSite) {
    return with(copy -> copy.site = newSite);
  }

  public Scenario withoutNoise() {
    return with(copy -> copy.noisy = false);
  }

  /** The seed of one of the trip's sources of noise. Other trips in the room get other noise. */
  long noiseSeed(int source) {
    long kind = Objects.hash(trip.name(), changed, movingStart, source);
    return new SplittableRandom(new SplittableRandom(seed).nextLong() + kind).nextLong();
  }

  private Scenario with(Consumer<Draft> change) {
    Draft copy = new Draft();
    change.accept(copy);
    return new Scenario(
        trip,
        seconds,
        copy.seed,
        copy.changed,
        copy.movingStart,
        copy.blackoutFromS,
        copy.blackoutToS,
        copy.downsampling,
        copy.timeShiftNs,
        copy.noisy,
        copy.rooms,
        copy.site);
  }

  /** This scenario's options, open to change. */
  private final class Draft {
    long seed = seed();
    boolean changed = changed();
    boolean movingStart = movingStart();
    double blackoutFromS = blackoutFromS();
    double blackoutToS = blackoutToS();
    int downsampling = downsampling();
    long timeShiftNs = timeShiftNs();
    boolean noisy = noisy();
    int rooms = rooms();
    Site site = site();
  }
}
