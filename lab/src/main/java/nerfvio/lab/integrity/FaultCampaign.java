package nerfvio.lab.integrity;

import static nerfvio.estimator.BadInputException.require;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import nerfvio.device.settings.Settings;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * Draws numbered trials. A trial depends only on the trips, the seed, the lead and its own number,
 * so it can be replayed alone.
 *
 * @param leadS the least time that a box gets to find itself before its fault
 */
@SuppressWarnings("EnumOrdinal") // The numbers are for people, and no file stores them.
public record FaultCampaign(List<Footage> trips, long seed, double leadS) {
  /** A trial's number is its round times this, plus its kind's position. */
  private static final int ROUND = 100;

  private static final double MAX_EXTRA_LEAD_S = 3;

  /** Trials share this many starts in all, and with them their renders up to the fault. */
  private static final int STARTS = 40;

  /** Only a lift and a kidnap may take more of a trip. */
  private static final double USUAL_FAULT_S = 4;

  /** The part of a trip that a usual trial with this lead needs. */
  public static double usualTrialS(double leadS) {
    return leadS + MAX_EXTRA_LEAD_S + USUAL_FAULT_S + FaultTrial.WATCH_S;
  }

  /** Returns the numbers of the first trials, which take the kinds that suit the trips in turn. */
  public List<Integer> numbers(Collection<FaultKind> kinds, int count) {
    List<FaultKind> possible =
        kinds.stream().distinct().sorted().filter(kind -> !tripsFor(kind).isEmpty()).toList();
    require(!possible.isEmpty(), "this recording cannot have a fault of " + kinds);
    return IntStream.range(0, count)
        .mapToObj(i -> i / possible.size() * ROUND + possible.get(i % possible.size()).ordinal())
        .toList();
  }

  public FaultTrial trial(int number) {
    require(
        number >= 0 && number % ROUND < FaultKind.values().length,
        "no trial has the number " + number);
    FaultKind kind = FaultKind.values()[number % ROUND];
    List<Footage> suited = tripsFor(kind);
    require(!suited.isEmpty(), "this recording cannot have a fault of " + List.of(kind));
    SplittableRandom random = new SplittableRandom(new SplittableRandom(seed).nextLong() + number);
    Footage trip = suited.get(random.nextInt(suited.size()));
    int starts = Math.max(1, STARTS / trips.size());
    double phase = new SplittableRandom(seed * trips.size() + trips.indexOf(trip)).nextDouble();
    double startS =
        Math.floor(10 * trip.trialStartS((random.nextInt(starts) + phase) / starts)) / 10;
    double faultS = startS + leadS + random.nextDouble(MAX_EXTRA_LEAD_S);
    return new FaultTrial(trip, startS, kind.draw(faultS, random)).withinTrip();
  }

  /** Runs trials in the order that renders least, and passes on each number with its outcome. */
  public void run(
      List<Integer> numbers,
      SiteMap map,
      Settings settings,
      BiConsumer<Integer, TrialOutcome> outcomes)
      throws InterruptedException {
    Comparator<FaultTrial> byStart =
        Comparator.<FaultTrial>comparingInt(trial -> trips.indexOf(trial.footage()))
            .thenComparingDouble(FaultTrial::startS);
    Backend backend = new RenderCache();
    for (int number :
        numbers.stream().sorted(Comparator.comparing(this::trial, byStart)).toList()) {
      outcomes.accept(number, trial(number).run(map, backend, settings));
    }
  }

  private List<Footage> tripsFor(FaultKind kind) {
    return trips.stream().filter(kind::suits).toList();
  }
}
