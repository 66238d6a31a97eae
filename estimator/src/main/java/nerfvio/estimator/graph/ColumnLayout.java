package nerfvio.estimator.graph;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Assigns each variable and each factor of a graph its columns in the normal equations. */
final class ColumnLayout {
  /**
   * A factor, with the mapping from its Jacobian's columns to those of the normal equations.
   *
   * @param columns the columns of the factor's free variables other than a landmark, in ascending
   *     order
   * @param targets for each column of its Jacobian, the index into {@code columns}, or −1
   * @param landmarkSource the first of the landmark's columns in the Jacobian
   */
  @SuppressWarnings("ArrayRecordComponent") // Read in the innermost loop, and never compared.
  record Term(
      Factor factor,
      int[] columns,
      int[] targets,
      @Nullable LandmarkBlock block,
      int landmarkSource) {}

  /** The free variables other than landmarks, numbered as the blocks of {@link #sparsity}. */
  private final Map<Variable<?>, Integer> numbers = new LinkedHashMap<>();

  private final List<LandmarkBlock> blocks = new ArrayList<>();
  private final List<Term> terms = new ArrayList<>();
  private final SparsityPattern sparsity;

  ColumnLayout(List<? extends Factor> factors) {
    List<Factor> withoutLandmark = new ArrayList<>();
    Map<Landmark, List<Factor>> byLandmark = new LinkedHashMap<>();
    for (Factor factor : factors) {
      Landmark observed = register(factor);
      (observed == null
              ? withoutLandmark
              : byLandmark.computeIfAbsent(observed, unused -> new ArrayList<>()))
          .add(factor);
    }
    List<int[]> cliques = new ArrayList<>();
    byLandmark.values().forEach(observations -> cliques.add(touchedBy(observations)));
    withoutLandmark.forEach(factor -> cliques.add(touchedBy(List.of(factor))));
    sparsity =
        new SparsityPattern(numbers.keySet().stream().mapToInt(Variable::size).toArray(), cliques);
    withoutLandmark.forEach(factor -> terms.add(term(factor, null)));
    byLandmark.forEach(
        (landmark, observations) -> {
          LandmarkBlock block =
              new LandmarkBlock(landmark, sparsity.columnsOf(cliques.get(blocks.size())));
          blocks.add(block);
          observations.forEach(factor -> terms.add(term(factor, block)));
        });
  }

  /** Numbers the factor's new variables, and returns its free landmark. */
  private @Nullable Landmark register(Factor factor) {
    Landmark observed = null;
    for (Variable<?> variable : factor.variables()) {
      if (variable.isFixed()) {
        continue;
      }
      if (variable instanceof Landmark landmark) {
        observed = landmark;
      } else {
        numbers.putIfAbsent(variable, numbers.size());
      }
    }
    return observed;
  }

  private int[] touchedBy(List<Factor> factors) {
    BitSet touched = new BitSet();
    for (Factor factor : factors) {
      for (Variable<?> variable : factor.variables()) {
        Integer number = numbers.get(variable);
        if (number != null) {
          touched.set(number);
        }
      }
    }
    int[] list = new int[touched.cardinality()];
    Arrays.setAll(list, i -> touched.nextSetBit(i == 0 ? 0 : list[i - 1] + 1));
    return list;
  }

  private Term term(Factor factor, @Nullable LandmarkBlock block) {
    int[] columns = sparsity.columnsOf(touchedBy(List.of(factor)));
    List<Variable<?>> variables = factor.variables();
    int width = 0;
    for (Variable<?> variable : variables) {
      width += variable.size();
    }
    int[] targets = new int[width];
    int source = 0;
    int landmarkSource = 0;
    for (Variable<?> variable : variables) {
      landmarkSource = variable instanceof Landmark ? source : landmarkSource;
      Integer number = numbers.get(variable);
      int first = number == null ? -1 : Arrays.binarySearch(columns, sparsity.offsetOf(number));
      for (int i = 0; i < variable.size(); i++) {
        targets[source++] = first < 0 ? -1 : first + i;
      }
    }
    return new Term(factor, columns, targets, block, landmarkSource);
  }

  /**
   * Returns the sparsity of the normal equations, which leave out landmarks and fixed variables.
   */
  SparsityPattern sparsity() {
    return sparsity;
  }

  List<Term> terms() {
    return terms;
  }

  List<LandmarkBlock> blocks() {
    return blocks;
  }

  /** Returns the rows of the selection matrix S, for which S δx is the error of these variables. */
  List<double[]> selector(List<? extends Variable<?>> variables) {
    List<double[]> rows = new ArrayList<>();
    for (int column : columnsOf(variables)) {
      double[] row = new double[sparsity.size()];
      row[column] = 1;
      rows.add(row);
    }
    return rows;
  }

  void move(double[] step) {
    numbers.forEach((variable, number) -> variable.move(step, sparsity.offsetOf(number)));
    blocks.forEach(block -> block.move(step));
  }

  void undoMove() {
    numbers.keySet().forEach(Variable::undoMove);
    blocks.forEach(block -> block.landmark().undoMove());
  }

  /** The free variables other than landmarks. */
  List<Variable<?>> variables() {
    return List.copyOf(numbers.keySet());
  }

  /** Returns the columns of these variables, concatenated. */
  int[] columnsOf(List<? extends Variable<?>> variables) {
    return variables.stream()
        .flatMapToInt(
            variable -> IntStream.range(offsetOf(variable), offsetOf(variable) + variable.size()))
        .toArray();
  }

  private int offsetOf(Variable<?> variable) {
    Integer number = numbers.get(variable);
    if (number == null) {
      throw new IllegalArgumentException("the variable is fixed, a landmark, or in no factor");
    }
    return sparsity.offsetOf(number);
  }
}
