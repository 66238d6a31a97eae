package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.kernels.dense.MatrixProduct;

/**
 * An inverted index of the map's landmarks by visual word, for nearest-neighbour search. Threads
 * may share it.
 */
final class LandmarkIndex {
  /** A code is stored as signed bytes, at this scale. */
  static final float CODE_SCALE = 200;

  private static final int WORDS_SEARCHED = 10;

  private final Vocabulary vocabulary;
  private final List<InvertedList> lists;
  private final int[] firstInList;
  private final byte[] landmarks;

  /** One word's codes, a column for each landmark. */
  record InvertedList(int size, byte[] codes) {}

  /** {@code landmarks} are in their stored form, in the order of the lists. */
  LandmarkIndex(Vocabulary vocabulary, List<InvertedList> lists, byte[] landmarks) {
    this.vocabulary = vocabulary;
    this.lists = lists;
    this.landmarks = landmarks;
    firstInList = new int[lists.size()];
    Arrays.setAll(firstInList, i -> i == 0 ? 0 : firstInList[i - 1] + lists.get(i - 1).size);
  }

  Vocabulary vocabulary() {
    return vocabulary;
  }

  List<InvertedList> lists() {
    return lists;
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
    List<List<Integer>> queriesByWord =
        Stream.<List<Integer>>generate(ArrayList::new).limit(lists.size()).toList();
    int[][] words = vocabulary.nearestWords(codes, WORDS_SEARCHED);
    for (int i = 0; i < words.length; i++) {
      for (int word : words[i]) {
        queriesByWord.get(word).add(i);
      }
    }
    compare(codes, queriesByWord, best);
    return best;
  }

  /** Decodes each list once, and scores all the queries that search its word. */
  private void compare(
      List<float[]> codes, List<List<Integer>> queriesByWord, List<BestScores> best) {
    int length = vocabulary.codeLength();
    int longest = lists.stream().mapToInt(InvertedList::size).max().orElseThrow();
    float[] columns = new float[longest * length];
    float[] scores =
        new float[longest * queriesByWord.stream().mapToInt(List::size).max().orElse(0)];
    for (int word = 0; word < lists.size(); word++) {
      InvertedList list = lists.get(word);
      List<Integer> here = queriesByWord.get(word);
      if (!here.isEmpty()) {
        widen(list.codes, columns);
        float[] rows = Vocabulary.stacked(here.stream().map(codes::get).toList(), length);
        MatrixProduct.multiply(rows, columns, scores, here.size(), length, list.size);
        for (int i = 0; i < here.size(); i++) {
          best.get(here.get(i)).offerAll(scores, i * list.size, list.size, firstInList[word]);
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
    for (InvertedList list : lists) {
      out.writeInt(list.size);
      out.write(list.codes);
    }
    out.writeInt(size());
    out.write(landmarks);
  }

  static LandmarkIndex read(ByteBuffer in) {
    Vocabulary vocabulary = Vocabulary.read(in);
    List<InvertedList> lists = new ArrayList<>();
    for (int word = 0; word < vocabulary.size(); word++) {
      int size = ArrayCodec.readCount(in, vocabulary.codeLength());
      lists.add(new InvertedList(size, new byte[size * vocabulary.codeLength()]));
      in.get(lists.get(word).codes);
    }
    int count = ArrayCodec.readCount(in, MapLandmark.BYTES);
    ArrayCodec.check(
        count == lists.stream().mapToInt(InvertedList::size).sum(), "landmarks are missing");
    byte[] landmarks = new byte[count * MapLandmark.BYTES];
    in.get(landmarks);
    MapLandmark.requireFinite(landmarks);
    return new LandmarkIndex(vocabulary, lists, landmarks);
  }
}
