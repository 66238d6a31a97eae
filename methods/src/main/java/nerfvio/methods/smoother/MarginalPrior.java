package nerfvio.methods.smoother;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.LinearFactor;
import nerfvio.estimator.graph.Variable;

/** The prior that remains of all factors that have left a graph's window. */
final class MarginalPrior {
  private List<Factor> factors;

  MarginalPrior(List<Factor> priors) {
    factors = priors;
  }

  List<Factor> factors() {
    return factors;
  }

  /**
   * Merges the leaving factors into the prior, and marginalizes each variable that nothing will
   * need again.
   */
  void absorb(List<Factor> leaving, List<Factor> staying, List<Variable<?>> stillNeeded) {
    Set<Variable<?>> kept = new HashSet<>(stillNeeded);
    staying.forEach(factor -> kept.addAll(factor.variables()));
    List<Factor> all = Stream.concat(factors.stream(), leaving.stream()).toList();
    factors = List.of(LinearFactor.marginal(all, CauchyLoss.STANDARD, kept));
  }
}
