package nerfvio.methods.smoother;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.fusion.MapErrorProcess;
import nerfvio.estimator.fusion.MapErrorProcess.Transition;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.graph.VectorVariable;
import org.jspecify.annotations.Nullable;

/**
 * The map's part of a graph: the map's frame, and the chain of its local errors u (see {@link
 * MapFix}).
 */
final class MapFactors {
  /** The 95% quantile of χ² with six degrees of freedom. */
  private static final double QUANTILE = 12.6;

  final PoseVariable mapFromWorld;
  private final MapErrorProcess errorProcess;
  private FixFactor.@Nullable MapError mapError;

  MapFactors(Se3 mapFromWorld, MapFix first) {
    this.mapFromWorld = new PoseVariable(mapFromWorld);
    errorProcess = new MapErrorProcess(first);
  }

  static boolean agrees(UncertainPose predicted, MapFix fix) {
    return MapFix.passesGate(predicted.chiSquareTo(fix.whole()), QUANTILE);
  }

  /** Returns the factors that one more fix adds. */
  List<Factor> add(PoseVariable worldFromNode, Se3 nodeFromCamera, MapFix fix) {
    List<Factor> factors = new ArrayList<>();
    Transition step = errorProcess.moveTo(fix).orElse(null);
    if (mapError == null) {
      mapError = new FixFactor.MapError(withUnitPrior(factors), withUnitPrior(factors));
    } else if (step != null) {
      mapError =
          new FixFactor.MapError(
              propagated(mapError.first(), step, factors),
              propagated(mapError.second(), step, factors));
    }
    factors.add(new FixFactor(mapFromWorld, worldFromNode, nodeFromCamera, mapError, fix));
    return factors;
  }

  /** The variables that the next fix will need, and that must therefore not be marginalized. */
  List<Variable<?>> variables() {
    return mapError == null
        ? List.of(mapFromWorld)
        : List.of(mapFromWorld, mapError.first(), mapError.second());
  }

  private static VectorVariable withUnitPrior(List<Factor> factors) {
    VectorVariable error = new VectorVariable(Vec3.ZERO);
    factors.add(PriorFactor.about(error, Vec3.ZERO, 1));
    return error;
  }

  private static VectorVariable propagated(
      VectorVariable before, Transition step, List<Factor> factors) {
    VectorVariable after = new VectorVariable(before.value().times(step.kept()));
    factors.add(
        new RandomWalkFactor(
            before, after, step.kept(), Vec3.ZERO, Math.sqrt(step.noiseVariance())));
    return after;
  }
}
