package nerfvio.lab.integrity;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.SimulatedWheels;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;

/** A trip through the simulated room, in small images that are rendered once. */
public final class SimulatedFootage implements Footage {
  private static final int DOWNSAMPLING = 4;
  private static final int FRAMES_PER_DEPTH = 3;
  private static final double SECONDS = 64;
  private static final double STOP_S = 16;

  /** How the box is carried. */
  enum Carrier {
    HAND(0, 26),
    ROBOT(0, 26),
    /** A robot that stands still from 6 to 22 s. */
    PARKED(3, 6);

    private final double firstStartS;
    private final double lastStartS;

    Carrier(double firstStartS, double lastStartS) {
      this.firstStartS = firstStartS;
      this.lastStartS = lastStartS;
    }
  }

  private final Carrier carrier;
  private final Simulation simulation;
  private final Optional<SimulatedWheels> wheels;
  private final List<SensorSample> samples;
  private final Map<Long, CameraFrame> rendered;
  private final boolean hasDepth;
  private final boolean hasWheels;

  /** A trip with neither depth nor wheels. */
  SimulatedFootage(Carrier carrier) {
    this.carrier = carrier;
    Scenario scenario = scenario(carrier == Carrier.HAND ? Trip.REVISIT : Trip.ROBOT, SECONDS);
    simulation = new Simulation(scenario).withStop(carrier == Carrier.PARKED ? STOP_S : 0);
    wheels =
        carrier == Carrier.HAND
            ? Optional.empty()
            : Optional.of(new SimulatedWheels(scenario, simulation));
    samples = new ArrayList<>(wheels.map(SimulatedWheels::samples).orElse(List.of()));
    try (SensorSource source = simulation.openWithoutImages()) {
      Stream.generate(source::next).takeWhile(Objects::nonNull).forEach(samples::add);
    }
    samples.sort(Comparator.comparingLong(SensorSample::stampNs));
    rendered = new ConcurrentHashMap<>();
    hasDepth = false;
    hasWheels = false;
  }

  private SimulatedFootage(SimulatedFootage trip, boolean hasDepth, boolean hasWheels) {
    carrier = trip.carrier;
    simulation = trip.simulation;
    wheels = trip.wheels;
    samples = trip.samples;
    rendered = trip.rendered;
    this.hasDepth = hasDepth;
    this.hasWheels = hasWheels;
  }

  /** Returns each carrier's trip, with and without depth and wheels. */
  public static List<Footage> all() {
    List<Footage> trips = new ArrayList<>();
    for (Carrier carrier : Carrier.values()) {
      SimulatedFootage bare = new SimulatedFootage(carrier);
      trips.addAll(List.of(bare, bare.withDepth()));
      if (carrier != Carrier.HAND) {
        trips.addAll(List.of(bare.withWheels(), bare.withDepth().withWheels()));
      }
    }
    return trips;
  }

  /** Maps the room from a survey by hand and from the robot's lap, with the true poses. */
  public static void buildMap(Path file, Settings settings, PrintWriter progress) {
    List<SurveyView> views = new ArrayList<>();
    views.addAll(new Simulation(scenario(Trip.SURVEY, 20)).surveyViews(30));
    views.addAll(new Simulation(scenario(Trip.ROBOT, Simulation.ROBOT_LAP_S)).surveyViews(32));
    Mapping.buildFile(views, file, settings.map(), progress);
  }

  SimulatedFootage withDepth() {
    return new SimulatedFootage(this, true, hasWheels);
  }

  SimulatedFootage withWheels() {
    return new SimulatedFootage(this, hasDepth, true);
  }

  @Override
  public long startNs() {
    return Simulation.START_NS;
  }

  @Override
  public double seconds() {
    return SECONDS;
  }

  @Override
  public double trialStartS(double share) {
    return carrier.firstStartS + share * (carrier.lastStartS - carrier.firstStartS);
  }

  @Override
  public SensorSource open(double fromS) {
    long fromNs = startNs() + Nanos.ofSeconds(fromS);
    Iterator<SensorSample> rest =
        samples.stream()
            .filter(sample -> sample.stampNs() >= fromNs)
            .filter(sample -> hasWheels || !(sample instanceof WheelSample))
            .iterator();
    return new SensorSource() {
      @Override
      public Calibration calibration() {
        return simulation.calibration();
      }

      @Override
      public @Nullable SensorSample next() {
        SensorSample sample = rest.hasNext() ? rest.next() : null;
        return sample instanceof CameraFrame ? frame(sample.stampNs()) : sample;
      }

      @Override
      public Map<String, Long> skipped() {
        return Map.of();
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public Optional<Se3> worldFromImu(long stampNs) {
    return Optional.of(simulation.mapFromImu(stampNs));
  }

  @Override
  public Se3 worldFromMap() {
    return Se3.IDENTITY;
  }

  @Override
  public boolean hasDepth() {
    return hasDepth;
  }

  @Override
  public Optional<Se3> baseFromImu() {
    return wheels.filter(any -> hasWheels).map(SimulatedWheels::baseFromImu);
  }

  @Override
  public Optional<Simulation> scene() {
    return Optional.of(simulation);
  }

  @Override
  public String toString() {
    return carrier.name().toLowerCase(Locale.ROOT)
        + (hasDepth ? "+depth" : "")
        + (hasWheels ? "+wheels" : "");
  }

  private CameraFrame frame(long stampNs) {
    long number = Math.round(Nanos.toSeconds(stampNs - startNs()) * Simulation.FRAME_HZ);
    CameraFrame frame =
        rendered.computeIfAbsent(
            number, any -> simulation.frame(stampNs, number % FRAMES_PER_DEPTH == 0));
    return hasDepth ? frame : frame.withDepth(Optional.empty());
  }

  private static Scenario scenario(Trip trip, double seconds) {
    return Scenario.of(trip, seconds).withMovingStart().withDownsampling(DOWNSAMPLING);
  }
}
