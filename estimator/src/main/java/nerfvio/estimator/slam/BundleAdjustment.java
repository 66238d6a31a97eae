package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.CalibrationVariables;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.RelativePoseFactor;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CalibrationCovariance;
import org.ejml.data.DMatrixRMaj;

/**
 * Fits the keyframes and the calibration to the IMU, the tracks, their depths and the loops. The
 * first round is lenient and draws each loop shut by its rough pose. Later ones use the loops'
 * corners instead, and weigh each track by how well it fitted, which mutes corners that slide along
 * an outline. The last one takes the prior that the {@link CalibrationEvidence} favours.
 */
final class BundleAdjustment {
  private static final int STEPS = 12;

  /** These are taken whatever they gain, since only a few of the costs concern the calibration. */
  private static final int LAST_STEPS = 2;

  /** A round ends when a step would shed less cost than this for each track. */
  private static final double TOLERANCE = 0.002;

  /** The depth's noise is measured, but never taken for less than this share of the setting. */
  private static final double LEAST_DEPTH_SHARE = 0.1;

  /** The first round does not know the warp yet, nor which depths are wrong. */
  private static final double FIRST_DEPTH_INFLATION = 3;

  private static final double SIGMAS_PER_MEDIAN = 1.4826;
  private static final double FIRST_SIGMA_PX = 1;
  private static final double LEAST_SIGMA_PX = 0.03;

  /** A track's errors wander rather than scatter, so they tell less than their size suggests. */
  private static final double SIGMA_INFLATION = 2;

  /** As how many measurements the typical error counts in a track's own. */
  private static final double TYPICAL_WEIGHT = 4;

  /** A corner that is found anew lies a little off its first find. */
  private static final double TIE_SIGMA_PX = 1;

  private static final double MAX_TIE_ERROR_PX = 3;
  private static final double MAX_TRACK_ERROR_PX = 1.2;
  private static final double LOOP_SIGMA_M = 0.03;
  private static final Vec3 LOOP_SIGMAS_RAD = new Vec3(0.015, 0.015, 0.015);

  private final List<FeatureTrack> tracks;
  private final List<LoopClosure> loops;
  private final Calibration stated;
  private final FilterSettings settings;
  private final List<TrackedPoint> points = new ArrayList<>();

  /** The points of each track, by their first keyframe. */
  private final Map<Long, NavigableMap<Integer, TrackedPoint>> piecesByTrack = new HashMap<>();

  private InertialGraph graph;
  private CalibrationCovariance lastPrior;
  private CalibrationCovariance covariance;

  /**
   * @param stated the prior. What odometry learned is only the graph's first guess, since it comes
   *     from the same data.
   */
  BundleAdjustment(
      List<Keyframe> keyframes,
      List<LoopClosure> loops,
      InertialGraph guess,
      Calibration stated,
      FilterSettings settings) {
    graph = guess;
    tracks = FeatureTrack.allOf(keyframes);
    this.loops = loops;
    this.stated = stated;
    this.settings = settings;
    lastPrior = settings.covarianceOf(stated);
    covariance = lastPrior;
  }

  InertialGraph solve(DoubleConsumer progress) {
    progress.accept(0);
    CalibrationCovariance prior = settings.covarianceOf(stated);
    triangulate();
    minimise(lenientFactors(), prior);
    progress.accept(0.3);

    graph = graph.relinearised();
    triangulate();
    Optional<CalibrationEvidence> first =
        evidence(minimise(weighedFactors(SIGMA_INFLATION), prior), prior);
    prior = first.map(CalibrationEvidence::widenedPrior).orElse(prior);
    progress.accept(0.6);

    // Where the stretches of the walk disagree, the tracks' errors go together more than usual.
    double overconfidence = first.map(CalibrationEvidence::overconfidence).orElse(1.0);
    List<Factor> factors = weighedFactors(SIGMA_INFLATION * Math.sqrt(overconfidence));
    Optional<CalibrationEvidence> evidence = evidence(minimise(factors, prior), prior);
    progress.accept(0.85);

    if (evidence.isPresent()) {
      covariance = evidence.get().posterior();
      lastPrior = evidence.get().likeliestPrior();
      optimiser(factors, lastPrior).minimise(CauchyLoss.STANDARD, LAST_STEPS, 0);
    }
    progress.accept(1);
    return graph;
  }

  private List<Factor> lenientFactors() {
    List<Factor> factors = graph.factors();
    double depthSigmaPerM = FIRST_DEPTH_INFLATION * settings.depthSigmaPerM();
    points.forEach(point -> point.addFactors(FIRST_SIGMA_PX, depthSigmaPerM, factors));
    loops.forEach(loop -> factors.add(pull(loop)));
    return factors;
  }

  private List<Factor> weighedFactors(double inflation) {
    List<Factor> factors = graph.factors();
    addWeighedTracks(inflation, factors);
    addTies(factors);
    return factors;
  }

  private Optimiser minimise(List<Factor> measurements, CalibrationCovariance prior) {
    Optimiser optimiser = optimiser(measurements, prior);
    optimiser.minimise(CauchyLoss.STANDARD, STEPS, TOLERANCE * points.size());
    return optimiser;
  }

  private Optimiser optimiser(List<Factor> measurements, CalibrationCovariance prior) {
    List<Factor> factors = new ArrayList<>(measurements);
    factors.add(graph.calibration().prior(stated, prior));
    return new Optimiser(factors);
  }

  /** Empty if the graph leaves some direction open. */
  private Optional<CalibrationEvidence> evidence(Optimiser optimiser, CalibrationCovariance used) {
    CalibrationVariables variables = graph.calibration();
    return optimiser
        .covarianceEstimates(CauchyLoss.STANDARD, variables.all(), graph.stretches())
        .map(
            scatter ->
                new CalibrationEvidence(
                    stated,
                    settings.covarianceOf(stated),
                    used,
                    variables.value().withCovariance(variables.covarianceFrom(scatter.modelled())),
                    variables.covarianceFrom(scatter.observed())));
  }

  /** The refined calibration, with its covariance. What the prior held is exactly as stated. */
  Calibration calibration() {
    double[] error = stated.errorTo(graph.calibration().value());
    DMatrixRMaj prior = lastPrior.matrix();
    Arrays.setAll(error, i -> prior.get(i, i) > 0 ? error[i] : 0);
    return stated.plus(error, 0).withCovariance(covariance);
  }

  /** The standard deviation of the depths' errors, by their median. */
  private double typicalDepthErrorPerM() {
    double[] errors =
        points.stream()
            .flatMap(point -> point.depthFactors(1))
            .mapToDouble(factor -> Math.abs(factor.residual()[0]))
            .toArray();
    double least = LEAST_DEPTH_SHARE * settings.depthSigmaPerM();
    return errors.length == 0
        ? least
        : Math.max(SIGMAS_PER_MEDIAN * Median.of(Arrays.stream(errors)), least);
  }

  /** The median track's error on each axis. */
  double typicalErrorPx() {
    return points.isEmpty()
        ? Double.POSITIVE_INFINITY
        : Math.sqrt(
            Median.of(
                points.stream().mapToDouble(point -> point.squaredError() / point.freedom())));
  }

  /** For each keyframe, how many tracks that fit run into it from the one before. */
  int[] fittingTracks() {
    int[] counts = new int[graph.size()];
    for (TrackedPoint point : points) {
      if (point.squaredError() < MAX_TRACK_ERROR_PX * MAX_TRACK_ERROR_PX * point.freedom()) {
        point.track().views().stream().skip(1).forEach(view -> counts[view.keyframe()]++);
      }
    }
    return counts;
  }

  List<LoopClosure> fittingLoops() {
    return loops.stream()
        .filter(loop -> fittingTies(loop) >= KeyframeObservations.MIN_SHARED)
        .toList();
  }

  private long fittingTies(LoopClosure loop) {
    return loop.ties().stream()
        .flatMap(tie -> sighting(loop, tie, MAX_TIE_ERROR_PX).stream())
        .filter(factor -> factor.squaredError() < 1)
        .count();
  }

  private void triangulate() {
    points.clear();
    piecesByTrack.clear();
    Camera lens = graph.calibration().lens().value();
    for (FeatureTrack track : tracks) {
      track
          .triangulate(k -> graph.camera(k).value(), lens, FIRST_SIGMA_PX)
          .ifPresent(point -> add(new TrackedPoint(track, graph, point.inverseDepth())));
    }
  }

  private void add(TrackedPoint point) {
    points.add(point);
    piecesByTrack
        .computeIfAbsent(point.track().id(), id -> new TreeMap<>())
        .put(point.track().anchor().keyframe(), point);
  }

  private Factor pull(LoopClosure loop) {
    return new RelativePoseFactor(
        graph.camera(loop.earlier()),
        graph.camera(loop.later()),
        loop.earlierFromLater(),
        LOOP_SIGMA_M,
        LOOP_SIGMAS_RAD);
  }

  private void addWeighedTracks(double inflation, List<Factor> factors) {
    double depthSigmaPerM = inflation * typicalDepthErrorPerM();
    double typical = TYPICAL_WEIGHT * Math.pow(Math.max(typicalErrorPx(), LEAST_SIGMA_PX), 2);
    for (TrackedPoint point : points) {
      double variance = (typical + point.squaredError()) / (TYPICAL_WEIGHT + point.freedom());
      point.addFactors(inflation * Math.sqrt(variance), depthSigmaPerM, factors);
    }
  }

  /**
   * The earlier keyframe sees the later track's landmark. This way round, further laps touch only
   * the places and never each other, which keeps the equations sparse.
   */
  private void addTies(List<Factor> factors) {
    Set<List<Long>> tied = new HashSet<>();
    for (LoopClosure loop : loops) {
      for (LoopClosure.Tie tie : loop.ties()) {
        sighting(loop, tie, TIE_SIGMA_PX)
            .filter(factor -> tied.add(List.of(tie.earlierId(), tie.laterId())))
            .ifPresent(factors::add);
      }
    }
  }

  private Optional<Factor> sighting(LoopClosure loop, LoopClosure.Tie tie, double sigmaPx) {
    return Optional.ofNullable(piecesByTrack.get(tie.laterId()))
        .map(pieces -> pieces.floorEntry(loop.later()))
        .map(piece -> piece.getValue().seenFrom(loop.earlier(), tie.pixelInEarlier(), sigmaPx));
  }
}
