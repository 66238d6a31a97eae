package nerfvio.estimator.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.Test;

class SparseMatrixTest {
  private final Random random = new Random(1);

  @Test
  void solvesAsADenseMatrixDoes() {
    int[] sizes = random.ints(40, 1, 7).toArray();
    List<int[]> cliques = new ArrayList<>();
    for (int block = 0; block < sizes.length; block++) {
      cliques.add(IntStream.of(block, (block + 1) % 40, random.nextInt(40)).distinct().toArray());
    }
    SparsityPattern sparsity = new SparsityPattern(sizes, cliques);
    SparseMatrix sparse = new SparseMatrix(sparsity);
    SimpleMatrix dense = new SimpleMatrix(sparsity.size(), sparsity.size());
    for (int[] clique : cliques) {
      int[] columns = sparsity.columnsOf(clique);
      double[][] rows = new double[random.nextInt(6, 12)][];
      Arrays.setAll(rows, i -> random.doubles(columns.length, -1, 1).toArray());
      sparse.addProduct(columns, 0, 2, rows, rows);
      for (double[] row : rows) {
        SimpleMatrix wide = new SimpleMatrix(1, sparsity.size());
        IntStream.range(0, row.length).forEach(i -> wide.set(columns[i], row[i]));
        dense = dense.plus(2, wide.transpose().mult(wide));
      }
    }
    double[] b = random.doubles(sparsity.size()).toArray();

    assertThat(sparse.factorise()).isTrue();
    assertThat(sparse.solve(b))
        .containsExactly(dense.solve(new SimpleMatrix(b)).getDDRM().data, within(1e-9));
    assertThat(sparse.logDeterminant()).isCloseTo(Math.log(dense.determinant()), within(1e-6));
  }

  @Test
  void aRingOfTenRoomsCostsAboutTenTimesOneRoom() {
    assertThat(work(10)).isLessThan(12 * work(1));
  }

  /**
   * Counts the factorisation's operations when 60 poses in each room share their landmarks, and
   * every pose is coupled to the same extrinsics.
   */
  private static double work(int rooms) {
    int poses = 60 * rooms;
    List<int[]> cliques = new ArrayList<>();
    for (int room = 0; room < rooms; room++) {
      cliques.add(IntStream.rangeClosed(60 * room + 1, 60 * room + 60).toArray());
    }
    for (int pose = 1; pose <= poses; pose++) {
      cliques.add(new int[] {0, pose, pose % poses + 1});
    }
    int[] sizes = new int[poses + 1];
    Arrays.fill(sizes, 6);
    SparsityPattern sparsity = new SparsityPattern(sizes, cliques);
    return IntStream.range(0, sparsity.size())
        .mapToDouble(row -> Math.pow(sparsity.columnsInRow(row).length, 2))
        .sum();
  }
}
