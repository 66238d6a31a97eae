package nerfvio.models.relocalization;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.relocalization.LandmarkIndex.InvertedList;

/**
 * A tile's entry in the index by look, which stays in memory: its vocabulary, and 18 bytes for each
 * landmark. It matches features by Hamming embedding: a code is reduced to its word and the signs
 * of its offset from that word's mean. Threads may share an instance.
 */
final class TileLook {
  private static final int WORDS_SEARCHED = 3;
  private static final int SIGN_BITS = 48;
  private static final long SIGN_MASK = (1L << SIGN_BITS) - 1;

  /** A word is a unit vector, and the mean of its codes is about this long. */
  private static final float MEAN_LENGTH = 0.7f;

  /** The Hamming distance of unrelated codes. No larger one is reported. */
  private static final int UNRELATED = SIGN_BITS / 2;

  /**
   * For each feature, the nearest landmark and two Hamming distances.
   *
   * @param landmarks −1 where no landmark is nearer than an unrelated one
   * @param runnersUp the least distance in any other word than the nearest landmark's
   */
  record Nearest(int[] landmarks, int[] distances, int[] runnersUp) {
    static final Nearest NONE = new Nearest(new int[0], new int[0], new int[0]);

    Nearest followedBy(Nearest more) {
      return new Nearest(
          joined(landmarks, more.landmarks),
          joined(distances, more.distances),
          joined(runnersUp, more.runnersUp));
    }

    private static int[] joined(int[] first, int[] second) {
      return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
    }
  }

  private final Vocabulary vocabulary;
  private final int bits;

  /** A row for each word: the mean of its codes. */
  private final float[] means;

  private final int[] firstInList;

  /** Each landmark's signs, below the high half of its size as a float. */
  private final long[] keys;

  /** Each landmark's rotation, as {@link MapLandmark#writeRotation} gives it. */
  private final byte[] rotations;

  /** Each landmark's three coordinates, in units of {@link #stepM} from the first landmark's. */
  private final short[] points;

  private final Vec3 originM;
  private final double stepM;

  TileLook(LandmarkIndex index) {
    vocabulary = index.vocabulary();
    bits = Math.min(SIGN_BITS, vocabulary.codeLength());
    means = new float[vocabulary.size() * bits];
    for (int i = 0; i < means.length; i++) {
      means[i] =
          MEAN_LENGTH * vocabulary.words().weights()[i % bits * vocabulary.size() + i / bits];
    }
    firstInList = new int[vocabulary.size() + 1];
    keys = new long[index.size()];
    for (int word = 0; word < vocabulary.size(); word++) {
      firstInList[word + 1] = firstInList[word] + index.lists().get(word).size();
      addSigns(word, index.lists().get(word));
    }
    originM = keys.length == 0 ? Vec3.ZERO : index.landmark(0).pointInMap();
    double reachM = Double.MIN_NORMAL;
    for (int i = 0; i < keys.length; i++) {
      reachM = Math.max(reachM, index.landmark(i).pointInMap().minus(originM).norm());
    }
    stepM = reachM / Short.MAX_VALUE;
    points = new short[3 * keys.length];
    rotations = new byte[4 * keys.length];
    for (int i = 0; i < keys.length; i++) {
      add(i, index.landmark(i));
    }
  }

  Nearest nearest(List<byte[]> descriptors) {
    List<float[]> codes = vocabulary.encode(descriptors);
    int[][] words = vocabulary.nearestWords(codes, WORDS_SEARCHED);
    Nearest found =
        new Nearest(new int[words.length], new int[words.length], new int[words.length]);
    Arrays.fill(found.landmarks, -1);
    Arrays.fill(found.distances, UNRELATED);
    Arrays.fill(found.runnersUp, UNRELATED);
    for (int i = 0; i < words.length; i++) {
      for (int word : words[i]) {
        long best = nearestInList(word, signs(codes.get(i), word));
        int distance = (int) (best >> Integer.SIZE);
        found.runnersUp[i] = Math.min(found.runnersUp[i], Math.max(distance, found.distances[i]));
        if (distance < found.distances[i]) {
          found.distances[i] = distance;
          found.landmarks[i] = (int) best;
        }
      }
    }
    return found;
  }

  /** The landmark, exact enough for a {@link RoughPose}. */
  MapLandmark landmark(int i) {
    Vec3 steps = new Vec3(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
    return new MapLandmark(
        originM.plus(steps.times(stepM)),
        new So3(rotations[4 * i], rotations[4 * i + 1], rotations[4 * i + 2], rotations[4 * i + 3]),
        Float.intBitsToFloat((int) (keys[i] >>> SIGN_BITS) << Short.SIZE));
  }

  /** Returns the distance in the high half, and the landmark's number in the low half. */
  private long nearestInList(int word, long signs) {
    long best = (long) UNRELATED << Integer.SIZE;
    for (int i = firstInList[word]; i < firstInList[word + 1]; i++) {
      long distance = Long.bitCount((keys[i] ^ signs) & SIGN_MASK);
      best = Math.min(best, (distance << Integer.SIZE) | i);
    }
    return best;
  }

  private long signs(float[] code, int word) {
    long signs = 0;
    for (int bit = 0; bit < bits; bit++) {
      signs |= sign(code[bit] - means[word * bits + bit]) << bit;
    }
    return signs;
  }

  private void addSigns(int word, InvertedList list) {
    for (int bit = 0; bit < bits; bit++) {
      float mean = LandmarkIndex.CODE_SCALE * means[word * bits + bit];
      for (int i = 0; i < list.size(); i++) {
        keys[firstInList[word] + i] |= sign(list.codes()[bit * list.size() + i] - mean) << bit;
      }
    }
  }

  /** Takes the sign bit, since a branch would be mispredicted half of the time. */
  private static long sign(float value) {
    return (long) Float.floatToRawIntBits(value) >>> 63;
  }

  private void add(int i, MapLandmark landmark) {
    Vec3 offsetM = landmark.pointInMap().minus(originM);
    for (int axis = 0; axis < 3; axis++) {
      points[3 * i + axis] = (short) Math.round(offsetM.get(axis) / stepM);
    }
    landmark.writeRotation(ByteBuffer.wrap(rotations, 4 * i, 4));
    keys[i] |= (long) (Float.floatToIntBits((float) landmark.sizeM()) >>> Short.SIZE) << SIGN_BITS;
  }
}
