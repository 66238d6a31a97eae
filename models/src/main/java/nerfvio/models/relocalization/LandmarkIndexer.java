package nerfvio.models.relocalization;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.dense.Elementwise;
import nerfvio.models.relocalization.LandmarkIndex.InvertedList;

/**
 * Builds the index: merges the observations of each landmark, and sorts as many landmarks as fit by
 * word.
 */
final class LandmarkIndexer {
  private static final double SAME_PLACE_SIZES = 1.5;
  private static final double SAME_CODE_COSINE = 0.75;
  private static final double SAME_VIEW_RAD = 0.6;

  private LandmarkIndexer() {}

  /** Observations of one place from one side, with similar descriptors. */
  private static final class Group {
    final MapLandmark first;
    final float[] firstCode;
    final float[] codeSum;
    Vec3 pointSum;
    int observations = 1;
    double merit;

    Group(MapLandmark landmark, float[] code, double merit) {
      this.first = landmark;
      this.firstCode = code;
      this.codeSum = code.clone();
      this.pointSum = landmark.pointInMap();
      this.merit = merit;
    }

    boolean accepts(Group other) {
      Vec3 offset = first.pointInMap().minus(other.first.pointInMap());
      double reachM = SAME_PLACE_SIZES * first.sizeM();
      return offset.dot(offset) < reachM * reachM
          && Elementwise.dot(firstCode, other.firstCode) > SAME_CODE_COSINE
          && first.mapFromPatch().angleToRad(other.first.mapFromPatch()) < SAME_VIEW_RAD;
    }

    void add(Group other) {
      Elementwise.addScaled(codeSum, 0, 1, other.codeSum, 0, codeSum.length);
      pointSum = pointSum.plus(other.pointSum);
      observations += other.observations;
      merit += other.merit;
    }

    MapLandmark mean() {
      return new MapLandmark(
          pointSum.times(1.0 / observations), first.mapFromPatch(), first.sizeM());
    }
  }

  /** Takes each view's observations, the best first. */
  static LandmarkIndex index(List<List<LandmarkObservation>> views, int maxLandmarks) {
    Vocabulary vocabulary =
        Vocabulary.learn(
            views.stream().flatMap(List::stream).map(LandmarkObservation::descriptor).toList());
    List<List<Group>> byWord =
        Stream.<List<Group>>generate(ArrayList::new).limit(vocabulary.size()).toList();
    for (List<LandmarkObservation> view : views) {
      List<float[]> codes =
          vocabulary.encode(view.stream().map(LandmarkObservation::descriptor).toList());
      int[][] words = vocabulary.nearestWords(codes, 1);
      for (int i = 0; i < words.length; i++) {
        byWord.get(words[i][0]).add(new Group(view.get(i).landmark(), codes.get(i), 1.0 / (i + 1)));
      }
    }
    List<List<Group>> merged = byWord.parallelStream().map(LandmarkIndexer::merged).toList();
    return toIndex(vocabulary, withHighestMerit(merged, maxLandmarks));
  }

  private static List<Group> merged(List<Group> singles) {
    List<Group> groups = new ArrayList<>();
    for (Group single : singles) {
      int i = 0;
      while (i < groups.size() && !groups.get(i).accepts(single)) {
        i++;
      }
      if (i < groups.size()) {
        groups.get(i).add(single);
      } else {
        groups.add(single);
      }
    }
    return groups;
  }

  /**
   * If there are too many landmarks, drops those that were seen seldom and ranked low in their
   * views.
   */
  private static List<List<Group>> withHighestMerit(List<List<Group>> byWord, int maxLandmarks) {
    double cut =
        byWord.stream()
            .flatMap(List::stream)
            .map(group -> group.merit)
            .sorted(Comparator.reverseOrder())
            .skip(maxLandmarks)
            .findFirst()
            .orElse(0.0);
    return byWord.stream().map(all -> all.stream().filter(g -> g.merit > cut).toList()).toList();
  }

  private static LandmarkIndex toIndex(Vocabulary vocabulary, List<List<Group>> byWord) {
    int count = byWord.stream().mapToInt(List::size).sum();
    ByteBuffer landmarks = ByteBuffer.allocate(count * MapLandmark.BYTES);
    byWord.stream().flatMap(List::stream).forEachOrdered(group -> group.mean().write(landmarks));
    List<InvertedList> lists =
        byWord.stream().map(all -> list(all, vocabulary.codeLength())).toList();
    return new LandmarkIndex(vocabulary, lists, landmarks.array());
  }

  private static InvertedList list(List<Group> groups, int codeLength) {
    byte[] codes = new byte[groups.size() * codeLength];
    for (int column = 0; column < groups.size(); column++) {
      float[] code = groups.get(column).codeSum;
      Elementwise.normalize(code);
      for (int row = 0; row < codeLength; row++) {
        int value = Math.round(code[row] * LandmarkIndex.CODE_SCALE);
        codes[row * groups.size() + column] = (byte) Math.max(-128, Math.min(127, value));
      }
    }
    return new InvertedList(groups.size(), codes);
  }
}
