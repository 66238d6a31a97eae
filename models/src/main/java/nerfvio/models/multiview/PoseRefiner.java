package nerfvio.models.multiview;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.ReprojectionFactor;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Bundle adjustment of a survey's keyframes, so that they agree on where each surface point lies
 * and the field is sharp. Every pose is held equally to the given one, which keeps the frame.
 */
public final class PoseRefiner {
  private static final double SIGMA_PX = 0.5;

  /**
   * A turn by this, and a shift by this many typical depths, move a view's image alike. It is tight
   * because sightings share errors, as of the lens or a rolling shutter, that would bend the map.
   */
  private static final double PRIOR_SIGMA_RAD = 0.001;

  /** A range's error repeats across an image, so each counts for less than it claims. */
  private static final double RANGE_DOUBT = 4;

  /** Poses are kept as given unless refining them divides the median error by this. */
  private static final double WORTHWHILE = 1.3;

  private static final int FEWEST_TIES = 50;
  private static final int STEPS = 4;

  private final List<PoseVariable> poses;
  private final List<Factor> factors = new ArrayList<>();
  private final List<Factor> sightings = new ArrayList<>();

  private PoseRefiner(List<TrainingKeyframe> keyframes, List<TiePoint> ties) {
    poses = keyframes.stream().map(keyframe -> new PoseVariable(keyframe.mapFromCamera())).toList();
    for (TiePoint tie : ties) {
      PoseVariable anchor = poses.get(tie.keyframe());
      Landmark landmark = new Landmark(anchor, tie.normalized(), tie.inverseDepth());
      factors.add(
          sighting(keyframes, new TiePoint.Sighting(tie.keyframe(), tie.normalized()), landmark));
      factors.add(
          PriorFactor.onInverseDepth(landmark, tie.inverseDepth(), RANGE_DOUBT * tie.sigma()));
      tie.sightings().forEach(seen -> sightings.add(sighting(keyframes, seen, landmark)));
    }
    factors.addAll(sightings);
  }

  /**
   * Each {@code mapFromCamera}; as given if they already agree, or too little ties them together.
   */
  public static List<Se3> refine(List<TrainingKeyframe> keyframes, double typicalDepthM) {
    ViewSelection partners = ViewSelection.among(keyframes);
    List<TiePoint> ties =
        IntStream.range(0, keyframes.size())
            .parallel()
            .mapToObj(i -> new TiePointMatcher(keyframes, i).find(partners))
            .flatMap(List::stream)
            .toList();
    List<Se3> given = keyframes.stream().map(TrainingKeyframe::mapFromCamera).toList();
    if (ties.size() < FEWEST_TIES) {
      return given;
    }
    PoseRefiner held = new PoseRefiner(keyframes, ties);
    held.poses.forEach(PoseVariable::fix);
    double beforePx = held.medianErrorPx(List.of(3.0));
    PoseRefiner free = new PoseRefiner(keyframes, ties);
    for (PoseVariable pose : free.poses) {
      free.factors.add(
          new PosePrior(pose, pose.value(), PRIOR_SIGMA_RAD * typicalDepthM, PRIOR_SIGMA_RAD));
    }
    double afterPx = free.medianErrorPx(List.of(Math.max(3, 3 * beforePx / SIGMA_PX), 2.0));
    return beforePx > WORTHWHILE * afterPx
        ? free.poses.stream().map(PoseVariable::value).toList()
        : given;
  }

  private Factor sighting(
      List<TrainingKeyframe> keyframes, TiePoint.Sighting seen, Landmark landmark) {
    Camera camera = keyframes.get(seen.keyframe()).camera();
    return new ReprojectionFactor(
        poses.get(seen.keyframe()), landmark, camera, Se3.IDENTITY, seen.normalized(), SIGMA_PX);
  }

  /** Minimises under ever narrower losses. */
  private double medianErrorPx(List<Double> widthsSigmas) {
    Optimiser optimiser = new Optimiser(factors);
    widthsSigmas.forEach(
        width -> optimiser.minimise(new CauchyLoss(width), STEPS, 1e-3 * sightings.size()));
    return SIGMA_PX
        * Median.of(
            sightings.stream().map(Factor::residual).mapToDouble(r -> Math.hypot(r[0], r[1])));
  }
}
