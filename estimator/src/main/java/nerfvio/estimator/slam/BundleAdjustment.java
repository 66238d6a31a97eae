package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.PoseCovariance;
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
 * Visual-inertial bundle adjustment of the keyframes and the calibration, over the IMU, the feature
 * tracks, their depths and the loop closures. The first round has wide sigmas, and closes each loop
 * with its rough relative pose. Later rounds use the loops' matched corners instead, and weight
 * each track by its own residuals, which suppresses corners that slide along an occlusion boundary.
 * The last round uses the prior that {@link CalibrationEvidence} favours.
 */
final class BundleAdjustment {
  private static final int STEPS = 12;

  /**
   * The last round takes these steps however little they gain, because the calibration's prior is
   * only a small part of the cost.
   */
  private static final int LAST_STEPS = 2;

  /** A round ends when a step would lower the cost by less than this per track. */
  private static final double TOLERANCE = 0.002;

  /**
   * The depth noise is estimated from the residuals, but is at least this fraction of the setting.
   */
  private static final double MIN_DEPTH_SIGMA_SHARE = 0.1;

  /**
   * Inflates the depth's sigma in the first round, when neither the depth warp nor the outliers are
   * known.
   */
  private static final double FIRST_DEPTH_INFLATION = 3;

  private static final double SIGMAS_PER_MEDIAN = 1.4826;
  private static final double FIRST_SIGMA_PX = 1;
  private static final double MIN_SIGMA_PX = 0.03;

  /**
   * A track's errors are correlated in time, so they carry less information than their size
   * suggests.
   */
  private static final double SIGMA_INFLATION = 2;

  /**
   * In a track's estimated variance, the median track's variance counts as this many measurements.
   */
  private static final double TYPICAL_WEIGHT = 4;

  /** A corner that is detected again lies slightly off its first detection. */
  private static final double MATCH_SIGMA_PX = 1;

  private static final double MAX_MATCH_ERROR_PX = 3;
  private static final double MAX_TRACK_ERROR_PX = 1.2;
  private static final double LOOP_SIGMA_M = 0.03;
  private static final Vec3 LOOP_SIGMAS_RAD = new Vec3(0.015, 0.015, 0.015);

  // A place gives many loops and a tag only one, which must pull as hard as all of them.
  private static final double TAG_SIGMA_M = 0.002;
  private static final double TAG_SIGMA_PX = 0.3;

  /** This many draws give each standard deviation of the path to 5%. */
  private static final int DRAWS = 200;

  private final List<FeatureTrack> tracks;
  private final List<LoopClosure> loops;
  private final List<TagLoop> tagLoops;
  private final Calibration stated;
  private final FilterSettings settings;
  private final List<TrackedPoint> points = new ArrayList<>();

  /** The points of each track, by their first keyframe. */
  private final Map<Long, NavigableMap<Integer, TrackedPoint>> piecesByTrack = new HashMap<>();

  private InertialGraph graph;
  private CalibrationCovariance lastPrior;
  private CalibrationCovariance covariance;

  /** Draws of the cameras' errors, and the factor by which they understate the variance. */
  private List<double[]> draws = List.of();

  private double drawsOverconfidence = 1;

  /**
   * @param stated the prior's mean. The calibration that odometry estimated is only the initial
   *     guess, since it comes from the same data.
   */
  BundleAdjustment(
      List<Keyframe> keyframes,
      List<LoopClosure> loops,
      List<TagLoop> tagLoops,
      InertialGraph guess,
      Calibration stated,
      FilterSettings settings) {
    graph = guess;
    tracks = FeatureTrack.allOf(keyframes);
    this.loops = loops;
    this.tagLoops = tagLoops;
    this.stated = stated;
    this.settings = settings;
    lastPrior = settings.covarianceOf(stated);
    covariance = lastPrior;
  }

  InertialGraph solve(DoubleConsumer progress) {
    progress.accept(0);
    CalibrationCovariance prior = settings.covarianceOf(stated);
    triangulate(tracks);
    minimise(firstRoundFactors(), prior);
    progress.accept(0.3);

    graph = graph.relinearised();
    // A tag's visits can share their corners only now that the first round has brought them
    // together.
    triangulate(
        Stream.concat(tracks.stream(), tagLoops.stream().flatMap(tag -> tag.corners().stream()))
            .toList());
    Optional<CalibrationEvidence> first =
        evidence(minimise(weightedFactors(SIGMA_INFLATION), prior), prior);
    prior = first.map(CalibrationEvidence::widenedPrior).orElse(prior);
    progress.accept(0.6);

    // If the segments of the survey disagree, the tracks' errors are more correlated than usual.
    double overconfidence = first.map(CalibrationEvidence::overconfidence).orElse(1.0);
    List<Factor> factors = weightedFactors(SIGMA_INFLATION * Math.sqrt(overconfidence));
    Optimiser third = minimise(factors, prior);
    Optional<CalibrationEvidence> evidence = evidence(third, prior);
    // The last round may take a part of the calibration as exact, which would hide its error.
    draws =
        third.drawErrors(
            CauchyLoss.STANDARD,
            IntStream.range(0, graph.size()).mapToObj(graph::camera).toList(),
            DRAWS,
            new Random(1));
    progress.accept(0.85);

    if (evidence.isPresent()) {
      covariance = evidence.get().posterior();
      drawsOverconfidence = evidence.get().overconfidence();
      lastPrior = evidence.get().likeliestPrior();
      optimiser(factors, lastPrior).minimise(CauchyLoss.STANDARD, LAST_STEPS, 0);
    }
    progress.accept(1);
    return graph;
  }

  private List<Factor> firstRoundFactors() {
    List<Factor> factors = graph.factors();
    double depthSigmaPerM = FIRST_DEPTH_INFLATION * settings.depthSigmaPerM();
    points.forEach(point -> point.addFactors(FIRST_SIGMA_PX, depthSigmaPerM, factors));
    loops.forEach(loop -> factors.add(relativePoseFactor(loop, LOOP_SIGMA_M)));
    tagLoops.forEach(
        tag -> tag.returns().forEach(loop -> factors.add(relativePoseFactor(loop, TAG_SIGMA_M))));
    return factors;
  }

  private List<Factor> weightedFactors(double inflation) {
    List<Factor> factors = graph.factors();
    addWeightedTracks(inflation, factors);
    addLoopObservations(factors);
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

  /** Returns empty if some direction of the graph is unobservable. */
  private Optional<CalibrationEvidence> evidence(Optimiser optimiser, CalibrationCovariance used) {
    CalibrationVariables variables = graph.calibration();
    return optimiser
        .covarianceEstimates(CauchyLoss.STANDARD, variables.all(), graph.segments())
        .map(
            estimates ->
                new CalibrationEvidence(
                    stated,
                    settings.covarianceOf(stated),
                    used,
                    variables
                        .value()
                        .withCovariance(variables.covarianceFrom(estimates.modelled())),
                    variables.covarianceFrom(estimates.observed())));
  }

  /**
   * Returns the refined calibration, with its covariance. Parts that the prior held fixed are
   * exactly as stated.
   */
  Calibration calibration() {
    double[] error = stated.errorTo(graph.calibration().value());
    DMatrixRMaj prior = lastPrior.matrix();
    Arrays.setAll(error, i -> prior.get(i, i) > 0 ? error[i] : 0);
    return stated.plus(error, 0).withCovariance(covariance);
  }

  /**
   * Returns the covariance of these keyframes' camera poses, as {@link PathUncertainty} defines it.
   */
  List<PoseCovariance> poseCovariances(BitSet keyframes) {
    int[] columns = keyframes.stream().flatMap(k -> IntStream.range(6 * k, 6 * k + 6)).toArray();
    double scale = Math.sqrt(drawsOverconfidence);
    return PathUncertainty.of(
        keyframes.stream().mapToObj(k -> graph.camera(k).value().translation()).toList(),
        draws.stream()
            .map(draw -> Arrays.stream(columns).mapToDouble(i -> scale * draw[i]).toArray())
            .toList());
  }

  /**
   * Estimates the standard deviation of the inverse depths' errors robustly, as 1.4826 · median
   * |r|.
   */
  private double typicalDepthErrorPerM() {
    double[] errors =
        points.stream()
            .flatMap(point -> point.depthFactors(1))
            .mapToDouble(factor -> Math.abs(factor.residual()[0]))
            .toArray();
    double minSigmaPerM = MIN_DEPTH_SIGMA_SHARE * settings.depthSigmaPerM();
    return errors.length == 0
        ? minSigmaPerM
        : Math.max(SIGMAS_PER_MEDIAN * Median.of(Arrays.stream(errors)), minSigmaPerM);
  }

  /** Returns the median track's RMS reprojection error per axis. */
  double typicalErrorPx() {
    return points.isEmpty()
        ? Double.POSITIVE_INFINITY
        : Math.sqrt(
            Median.of(
                points.stream()
                    .mapToDouble(point -> point.squaredError() / point.degreesOfFreedom())));
  }

  /** Counts, for each keyframe, the inlier tracks that it shares with the keyframe before. */
  int[] inlierTracks() {
    int[] counts = new int[graph.size()];
    for (TrackedPoint point : points) {
      if (isInlier(point)) {
        point.track().views().stream().skip(1).forEach(view -> counts[view.keyframe()]++);
      }
    }
    return counts;
  }

  List<LoopClosure> inlierLoops() {
    return loops.stream()
        .filter(loop -> inlierMatches(loop) >= KeyframeObservations.MIN_SHARED)
        .toList();
  }

  private long inlierMatches(LoopClosure loop) {
    return loop.correspondences().stream()
        .flatMap(
            correspondence -> loopObservation(loop, correspondence, MAX_MATCH_ERROR_PX).stream())
        .filter(factor -> factor.squaredError() < 1)
        .count();
  }

  /** Counts the returns to those tags whose corners fit all their visits. */
  int inlierTagLoops() {
    return tagLoops.stream()
        .filter(tag -> tag.corners().stream().allMatch(this::fits))
        .mapToInt(tag -> tag.returns().size())
        .sum();
  }

  private boolean fits(FeatureTrack whole) {
    return points.stream().anyMatch(point -> point.track().id() == whole.id() && isInlier(point));
  }

  private static boolean isInlier(TrackedPoint point) {
    return point.squaredError()
        < MAX_TRACK_ERROR_PX * MAX_TRACK_ERROR_PX * point.degreesOfFreedom();
  }

  private void triangulate(List<FeatureTrack> chosen) {
    points.clear();
    piecesByTrack.clear();
    Camera lens = graph.calibration().lens().value();
    for (FeatureTrack track : chosen) {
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

  private Factor relativePoseFactor(LoopClosure loop, double sigmaM) {
    return new RelativePoseFactor(
        graph.camera(loop.earlier()),
        graph.camera(loop.later()),
        loop.earlierFromLater(),
        sigmaM,
        LOOP_SIGMAS_RAD);
  }

  /**
   * Adds each track's factors, with a variance that is estimated from its own reprojection errors e
   * and k degrees of freedom, and shrunk towards the median track's with w = {@link
   * #TYPICAL_WEIGHT}:
   *
   * <pre>
   * σ² = inflation² · (w σ_median² + Σ |e|²) / (w + k)
   * </pre>
   */
  private void addWeightedTracks(double inflation, List<Factor> factors) {
    double depthSigmaPerM = inflation * typicalDepthErrorPerM();
    double typical = TYPICAL_WEIGHT * Math.pow(Math.max(typicalErrorPx(), MIN_SIGMA_PX), 2);
    for (TrackedPoint point : points) {
      double variance =
          (typical + point.squaredError()) / (TYPICAL_WEIGHT + point.degreesOfFreedom());
      // A tag's residuals show how far its loop is still open, and not its noise.
      double sigmaPx = point.track().isOfTag() ? TAG_SIGMA_PX : inflation * Math.sqrt(variance);
      point.addFactors(sigmaPx, depthSigmaPerM, factors);
    }
  }

  /**
   * Adds each loop match as an observation of the later track's landmark by the earlier keyframe.
   * In this direction, further laps are coupled only to the stored places and never to each other,
   * which keeps the equations sparse.
   */
  private void addLoopObservations(List<Factor> factors) {
    Set<List<Long>> added = new HashSet<>();
    for (LoopClosure loop : loops) {
      for (LoopClosure.Correspondence correspondence : loop.correspondences()) {
        loopObservation(loop, correspondence, MATCH_SIGMA_PX)
            .filter(
                factor -> added.add(List.of(correspondence.earlierId(), correspondence.laterId())))
            .ifPresent(factors::add);
      }
    }
  }

  private Optional<Factor> loopObservation(
      LoopClosure loop, LoopClosure.Correspondence correspondence, double sigmaPx) {
    return Optional.ofNullable(piecesByTrack.get(correspondence.laterId()))
        .map(pieces -> pieces.floorEntry(loop.later()))
        .map(
            piece ->
                piece
                    .getValue()
                    .seenFrom(loop.earlier(), correspondence.pixelInEarlier(), sigmaPx));
  }
}
