package nerfvio.estimator.graph;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * A minimum-degree elimination order for blocks of columns, and the non-zero entries of the
 * Cholesky factor that result. With this order, a survey of many rooms costs about the sum of what
 * each room costs alone.
 */
final class SparsityPattern {
  private final int[] sizes;
  private final int[] offsets;

  /**
   * For each row, its block's columns, then those of the later blocks that are coupled to that
   * block.
   */
  private final int[][] columns;

  /** For each row, the first row after its block. */
  private final int[] blockEnds;

  /**
   * @param sizes the number of columns in each block
   * @param cliques sets of blocks that are all coupled to each other
   */
  SparsityPattern(int[] sizes, List<int[]> cliques) {
    this.sizes = sizes;
    offsets = new int[sizes.length];
    columns = new int[Arrays.stream(sizes).sum()][];
    blockEnds = new int[columns.length];
    BitSet[] neighbours = neighbours(sizes.length, cliques);
    eliminate(neighbours);
    for (int block = 0; block < sizes.length; block++) {
      int end = offsets[block] + sizes[block];
      Arrays.fill(columns, offsets[block], end, columnsOf(neighbours[block].stream().toArray()));
      Arrays.fill(blockEnds, offsets[block], end, end);
    }
  }

  /** Each block counts as its own neighbour. */
  private static BitSet[] neighbours(int count, List<int[]> cliques) {
    BitSet[] neighbours = new BitSet[count];
    Arrays.setAll(neighbours, block -> new BitSet());
    BitSet members = new BitSet();
    for (int[] clique : cliques) {
      members.clear();
      for (int block : clique) {
        members.set(block);
      }
      for (int block : clique) {
        neighbours[block].or(members);
      }
    }
    return neighbours;
  }

  /**
   * Chooses the order, and leaves each block with the neighbours that it had when it was
   * eliminated.
   */
  private void eliminate(BitSet[] neighbours) {
    int[] degrees = Arrays.stream(neighbours).mapToInt(BitSet::cardinality).toArray();
    for (int offset = 0; offset < columns.length; ) {
      int next = 0;
      for (int block = 1; block < degrees.length; block++) {
        next = degrees[block] < degrees[next] ? block : next;
      }
      BitSet touched = neighbours[next];
      for (int other = touched.nextSetBit(0); other >= 0; other = touched.nextSetBit(other + 1)) {
        if (other != next) {
          neighbours[other].or(touched);
          neighbours[other].clear(next);
          degrees[other] = neighbours[other].cardinality();
        }
      }
      degrees[next] = Integer.MAX_VALUE;
      offsets[next] = offset;
      offset += sizes[next];
    }
  }

  int size() {
    return columns.length;
  }

  int offsetOf(int block) {
    return offsets[block];
  }

  /** Returns the columns of some distinct blocks, in ascending order. */
  int[] columnsOf(int[] blocks) {
    int count = 0;
    for (int block : blocks) {
      count += sizes[block];
    }
    int[] all = new int[count];
    for (int block : blocks) {
      for (int i = 0; i < sizes[block]; i++) {
        all[--count] = offsets[block] + i;
      }
    }
    Arrays.sort(all);
    return all;
  }

  int[] columnsInRow(int row) {
    return columns[row];
  }

  int blockEnd(int row) {
    return blockEnds[row];
  }
}
