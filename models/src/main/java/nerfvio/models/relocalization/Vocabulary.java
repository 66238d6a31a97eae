package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.kernels.dense.MatrixProduct;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.survey.Subsample;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * Reduces descriptors to short unit vectors, called codes, and clusters the codes into visual
 * words, so that a search need only read a few words' landmarks.
 *
 * @param projection the descriptors' principal components, partly whitened
 * @param words a column for each word: the mean direction of its codes
 */
record Vocabulary(DenseLayer projection, DenseLayer words) {
  private static final int CODE_LENGTH = 48;
  private static final int MAX_SAMPLES = 32_768;
  private static final int SAMPLES_PER_WORD = 64;
  private static final int CLUSTERING_ROUNDS = 5;
  private static final int RAW = PatchDescriber.LENGTH;
  private static final double WHITENING = 0.25;
  private static final int BLOCK_CODES = 64;
  private static final int PANEL_WORDS = 64;

  static Vocabulary learn(List<byte[]> descriptors) {
    List<byte[]> samples = Subsample.firsts(descriptors, MAX_SAMPLES);
    DenseLayer projection = principalComponents(widened(samples), samples.size());
    return new Vocabulary(projection, cluster(encode(projection, samples)));
  }

  int codeLength() {
    return projection.outputs();
  }

  int size() {
    return words.outputs();
  }

  List<float[]> encode(List<byte[]> descriptors) {
    return encode(projection, descriptors);
  }

  /** For each code, its {@code count} nearest words, or all that there are. */
  int[][] nearestWords(List<float[]> codes, int count) {
    return nearest(words, codes, Math.min(count, size()));
  }

  void write(DataOutput out) throws IOException {
    ArrayCodec.write(out, projection);
    ArrayCodec.write(out, words);
  }

  static Vocabulary read(ByteBuffer in) {
    DenseLayer projection = ArrayCodec.readLayer(in, RAW);
    return new Vocabulary(projection, ArrayCodec.readLayer(in, projection.outputs()));
  }

  /** The vectors as the rows of one matrix. */
  static float[] stacked(List<float[]> rows, int length) {
    float[] matrix = new float[rows.size() * length];
    for (int i = 0; i < rows.size(); i++) {
      System.arraycopy(rows.get(i), 0, matrix, i * length, length);
    }
    return matrix;
  }

  private static float[] widened(List<byte[]> descriptors) {
    float[] rows = new float[descriptors.size() * RAW];
    for (int i = 0; i < descriptors.size(); i++) {
      byte[] descriptor = descriptors.get(i);
      for (int j = 0; j < RAW; j++) {
        rows[i * RAW + j] = descriptor[j] & 0xff;
      }
    }
    return rows;
  }

  private static List<float[]> encode(DenseLayer projection, List<byte[]> descriptors) {
    int length = projection.outputs();
    float[] rows = new float[descriptors.size() * length];
    projection.apply(widened(descriptors), descriptors.size(), rows);
    List<float[]> codes =
        IntStream.range(0, descriptors.size())
            .mapToObj(i -> Arrays.copyOfRange(rows, i * length, (i + 1) * length))
            .toList();
    codes.forEach(Elementwise::normalize);
    return codes;
  }

  private static DenseLayer principalComponents(float[] rows, int count) {
    float[] mean = new float[RAW];
    for (int i = 0; i < count; i++) {
      Elementwise.addScaled(mean, 0, 1f / count, rows, i * RAW, RAW);
    }
    EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(RAW, true, true);
    eigen.decompose(covariance(rows, count, mean));
    List<Integer> largestFirst =
        IntStream.range(0, RAW)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> -eigen.getEigenvalue(i).real))
            .toList();
    DenseLayer layer = new DenseLayer(new float[RAW * CODE_LENGTH], new float[CODE_LENGTH]);
    for (int j = 0; j < CODE_LENGTH; j++) {
      // Full whitening would amplify the weak components, which are mostly noise.
      double scale = Math.pow(eigen.getEigenvalue(largestFirst.get(j)).real, -WHITENING);
      DMatrixRMaj component = eigen.getEigenVector(largestFirst.get(j));
      for (int i = 0; i < RAW; i++) {
        float weight = (float) (scale * component.get(i));
        layer.weights()[i * CODE_LENGTH + j] = weight;
        layer.bias()[j] -= weight * mean[i];
      }
    }
    return layer;
  }

  /** Centres the rows. The rounding of descriptors to bytes keeps the result positive definite. */
  private static DMatrixRMaj covariance(float[] rows, int count, float[] mean) {
    for (int i = 0; i < count; i++) {
      Elementwise.addScaled(rows, i * RAW, -1, mean, 0, RAW);
    }
    float[] scatter = new float[RAW * RAW];
    MatrixProduct.multiplyTransposed(rows, rows, scatter, RAW, count, RAW);
    DMatrixRMaj covariance = new DMatrixRMaj(RAW, RAW);
    for (int i = 0; i < scatter.length; i++) {
      covariance.set(i, scatter[i] / (double) Math.max(count, 1) + (i % (RAW + 1) == 0 ? 0.1 : 0));
    }
    return covariance;
  }

  /** k-means on the unit sphere. */
  private static DenseLayer cluster(List<float[]> codes) {
    int size = Math.max(1, codes.size() / SAMPLES_PER_WORD);
    int[][] assigned = new int[codes.size()][];
    Arrays.setAll(assigned, i -> new int[] {i % size});
    DenseLayer words = centres(codes.subList(0, Math.min(size, codes.size())), assigned, size);
    for (int round = 0; round < CLUSTERING_ROUNDS; round++) {
      words = centres(codes, nearest(words, codes, 1), size);
    }
    return words;
  }

  private static DenseLayer centres(List<float[]> codes, int[][] assigned, int size) {
    List<float[]> sums = IntStream.range(0, size).mapToObj(i -> new float[CODE_LENGTH]).toList();
    for (int i = 0; i < codes.size(); i++) {
      Elementwise.addScaled(sums.get(assigned[i][0]), 0, 1, codes.get(i), 0, CODE_LENGTH);
    }
    sums.forEach(Elementwise::normalize);
    float[] columns = new float[CODE_LENGTH * size];
    MatrixProduct.transpose(stacked(sums, CODE_LENGTH), size, CODE_LENGTH, columns);
    return new DenseLayer(columns, new float[size]);
  }

  private static int[][] nearest(DenseLayer words, List<float[]> codes, int count) {
    List<DenseLayer> panels = panels(words);
    int[][] nearest = new int[codes.size()][];
    float[] scores = new float[BLOCK_CODES * PANEL_WORDS];
    for (int first = 0; first < codes.size(); first += BLOCK_CODES) {
      List<float[]> some = codes.subList(first, Math.min(first + BLOCK_CODES, codes.size()));
      float[] rows = stacked(some, words.inputs());
      List<BestScores> best = some.stream().map(code -> new BestScores(count)).toList();
      for (int panel = 0; panel < panels.size(); panel++) {
        int width = panels.get(panel).outputs();
        panels.get(panel).apply(rows, some.size(), scores);
        for (int i = 0; i < some.size(); i++) {
          best.get(i).offerAll(scores, i * width, width, panel * PANEL_WORDS);
        }
      }
      for (int i = 0; i < some.size(); i++) {
        nearest[first + i] = best.get(i).indices();
      }
    }
    return nearest;
  }

  /** Splits the words' columns, since rows of 512 floats evict each other from the first cache. */
  private static List<DenseLayer> panels(DenseLayer words) {
    List<DenseLayer> panels = new ArrayList<>();
    for (int first = 0; first < words.outputs(); first += PANEL_WORDS) {
      int width = Math.min(PANEL_WORDS, words.outputs() - first);
      float[] weights = new float[words.inputs() * width];
      for (int row = 0; row < words.inputs(); row++) {
        System.arraycopy(
            words.weights(), row * words.outputs() + first, weights, row * width, width);
      }
      panels.add(new DenseLayer(weights, Arrays.copyOfRange(words.bias(), first, first + width)));
    }
    return panels;
  }
}
