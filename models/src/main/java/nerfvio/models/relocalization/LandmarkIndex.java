package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.kernels.dense.MatrixProduct;

/** The map's landmarks, filed by word, and the search for the most alike. Threads may share it. */
final class LandmarkIndex {
  /** A code is stored as signed bytes, at this scale. */
  static final float CODE_SCALE = 200;

  private static final int WORDS_SEARCHED = 10;

  private final Vocabulary vocabulary;
  private final List<Shelf> shelves;
  private final int[] firstOnShelf;
  private final byte[] landmarks;

  /** One word's codes, a column for each landmark. */
  record Shelf(int size, byte[] codes) {}

  /** {@code landmarks} are in their stored form, in the order of the shelves. */
  LandmarkIndex(Vocabulary vocabulary, List<Shelf> shelves, byte[] landmarks) {
    this.vocabulary = vocabulary;
    this.shelves = shelves;
    this.landmarks = landmarks;
    firstOnShelf = new int[shelves.size()];
    Arrays.setAll(firstOnShelf, i -> i == 0 ? 0 : firstOnShelf[i - 1] + shelves.get(i - 1).size);
  }

  int size() {
    return landmarks.length / MapLandmark.BYTES;
  }

  MapLandmark landmark(int index) {
    return MapLandmark.read(
        ByteBuffer.wrap(landmarks, index * MapLandmark.BYTES, MapLandmark.BYTES));
  }

  /** For each descriptor, the {@code count} landmarks most like it, scored by their cosine. */
  List<BestScores> search(List<byte[]> descriptors, int count) {
    List<float[]> codes = vocabulary.encode(descriptors);
    List<BestScores> best = codes.stream().map(code -> new BestScores(count)).toList();
    List<List<Integer>> visitors =
        Stream.<List<Integer>>generate(ArrayList::new).limit(shelves.size()).toList();
    int[][] words = vocabulary.nearestWords(codes, WORDS_SEARCHED);
    for (int i = 0; i < words.length; i++) {
      for (int word : words[i]) {
        visitors.get(word).add(i);
      }
    }
    compare(codes, visitors, best);
    return best;
  }

  /** Opens each shelf once, for all the codes that visit it. */
  private void compare(List<float[]> codes, List<List<Integer>> visitors, List<BestScores> best) {
    int length = vocabulary.codeLength();
    int longest = shelves.stream().mapToInt(Shelf::size).max().orElseThrow();
    float[] columns = new float[longest * length];
    float[] scores = new float[longest * visitors.stream().mapToInt(List::size).max().orElse(0)];
    for (int word = 0; word < shelves.size(); word++) {
      Shelf shelf = shelves.get(word);
      List<Integer> here = visitors.get(word);
      if (!here.isEmpty()) {
        widen(shelf.codes, columns);
        float[] rows = Vocabulary.stacked(here.stream().map(codes::get).toList(), length);
        MatrixProduct.multiply(rows, columns, scores, here.size(), length, shelf.size);
        for (int i = 0; i < here.size(); i++) {
          best.get(here.get(i)).offerAll(scores, i * shelf.size, shelf.size, firstOnShelf[word]);
        }
      }
    }
  }

  private static void widen(byte[] codes, float[] out) {
    for (int i = 0; i < codes.length; i++) {
      out[i] = codes[i] * (1 / CODE_SCALE);
    }
  }

  void write(DataOutput out) throws IOException {
    vocabulary.write(out);
    for (Shelf shelf : shelves) {
      out.writeInt(shelf.size);
      out.write(shelf.codes);
    }
    out.writeInt(size());
    out.write(landmarks);
  }

  static LandmarkIndex read(ByteBuffer in) {
    Vocabulary vocabulary = Vocabulary.read(in);
    List<Shelf> shelves = new ArrayList<>();
    for (int word = 0; word < vocabulary.size(); word++) {
      int size = ArrayCodec.readCount(in, vocabulary.codeLength());
      shelves.add(new Shelf(size, new byte[size * vocabulary.codeLength()]));
      in.get(shelves.get(word).codes);
    }
    int count = ArrayCodec.readCount(in, MapLandmark.BYTES);
    ArrayCodec.check(
        count == shelves.stream().mapToInt(Shelf::size).sum(), "landmarks are missing");
    byte[] landmarks = new byte[count * MapLandmark.BYTES];
    in.get(landmarks);
    for (ByteBuffer each = ByteBuffer.wrap(landmarks); each.hasRemaining(); ) {
      ArrayCodec.check(MapLandmark.read(each).isFinite(), "a landmark is not finite");
    }
    return new LandmarkIndex(vocabulary, shelves, landmarks);
  }
}
