package nerfvio.estimator.smoother;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.fusion.MapErrorProcess;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.FixFactor;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.RandomWalkFactor;
import nerfvio.estimator.graph.Variable;
import nerfvio.estimator.graph.VectorVariable;
import org.jspecify.annotations.Nullable;

/** The map's part of a graph: its frame, and a chain of its local errors. */
final class MapFactors {
  /** Twice the 95% point of χ² with six degrees of freedom, since a fix was verified already. */
  private static final double GATE = 25.2;

  final PoseVariable mapFromWorld;
  private final MapErrorProcess memory;
  private FixFactor.@Nullable MapError mapError;

  MapFactors(Se3 mapFromWorld, MapFix first) {
    this.mapFromWorld = new PoseVariable(mapFromWorld);
    memory = new MapErrorProcess(first.mapFromCamera());
  }

  static boolean agrees(UncertainPose predicted, MapFix fix) {
    return predicted.chiSquareTo(fix.whole()) < GATE;
  }

  /** The factors that one more fix adds. */
  List<Factor> add(PoseVariable worldFromNode, Se3 nodeFromCamera, MapFix fix) {
    List<Factor> factors = new ArrayList<>();
    double kept = memory.moveTo(fix.mapFromCamera());
    if (mapError == null) {
      mapError = new FixFactor.MapError(fresh(factors), fresh(factors));
    } else if (kept < 1) {
      mapError =
          new FixFactor.MapError(
              faded(mapError.first(), kept, factors), faded(mapError.second(), kept, factors));
    }
    factors.add(new FixFactor(mapFromWorld, worldFromNode, nodeFromCamera, mapError, fix));
    return factors;
  }

  /** Those that the next fix will need. */
  List<Variable<?>> variables() {
    return mapError == null
        ? List.of(mapFromWorld)
        : List.of(mapFromWorld, mapError.first(), mapError.second());
  }

  private static VectorVariable fresh(List<Factor> factors) {
    VectorVariable error = new VectorVariable(Vec3.ZERO);
    factors.add(PriorFactor.about(error, Vec3.ZERO, 1));
    return error;
  }

  private static VectorVariable faded(VectorVariable before, double kept, List<Factor> factors) {
    VectorVariable after = new VectorVariable(before.value().times(kept));
    factors.add(new RandomWalkFactor(before, after, kept, Vec3.ZERO, Math.sqrt(1 - kept * kept)));
    return after;
  }
}
