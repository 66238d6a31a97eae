package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import nerfvio.models.network.DenseLayer;
import nerfvio.models.network.Mlp;
import nerfvio.models.relocalization.LandmarkIndex.InvertedList;

/**
 * The proposers' rounded form in the file: a byte for each weight, half a byte for each number of a
 * code, and 11 bytes for a landmark's pose and size. Nothing is entropy-coded, since a search reads
 * it again each time.
 */
final class CompactCodec {
  /** The uniform step with the least error for 16 levels of a Gaussian, in standard deviations. */
  private static final double CODE_STEP_SIGMAS = 0.335;

  private static final float MIDDLE_LEVEL = 7.5f;
  private static final int ROTATION_BYTES = 4;
  private static final int LANDMARK_BYTES = 3 * Character.BYTES + 1 + ROTATION_BYTES;

  /** Evenly spaced levels, numbered from 0. */
  private record Scale(float least, float step) {
    static Scale spanning(List<MapLandmark> all, ToDoubleFunction<MapLandmark> value, int steps) {
      DoubleSummaryStatistics range = all.stream().mapToDouble(value).summaryStatistics();
      float least = all.isEmpty() ? 0 : Math.nextDown((float) range.getMin());
      return new Scale(least, all.isEmpty() ? 1 : (float) ((range.getMax() - least) / steps));
    }

    static Scale read(ByteBuffer in) {
      float[] both = ArrayCodec.readFloats(in);
      ArrayCodec.check(both.length == 2, "a landmark's scale is invalid");
      return new Scale(both[0], both[1]);
    }

    void write(DataOutput out) throws IOException {
      ArrayCodec.write(out, new float[] {least, step});
    }

    int levelOf(double value) {
      return (int) Math.round((value - least) / step);
    }

    float valueOf(int level) {
      return least + level * step;
    }
  }

  private CompactCodec() {}

  static void write(NetworkProposer network, DataOutput out) throws IOException {
    ArrayCodec.write(out, network.lens());
    out.writeInt(network.network().layers().size());
    for (DenseLayer layer : network.network().layers()) {
      write(layer, out);
    }
  }

  static NetworkProposer readNetwork(ByteBuffer in) {
    ThumbnailSource.Lens lens = ArrayCodec.readLens(in);
    List<DenseLayer> layers = new ArrayList<>();
    int width = ThumbnailSource.THUMBNAIL_PIXELS;
    for (int left = ArrayCodec.readCount(in, 1); left > 0; left--) {
      DenseLayer layer = readLayer(in, width);
      layers.add(layer);
      width = layer.outputs();
    }
    ArrayCodec.check(width == PoseOutput.LENGTH, "the network gives no pose");
    return new NetworkProposer(lens, new Mlp(layers));
  }

  static void write(LandmarkIndex index, DataOutput out) throws IOException {
    ArrayCodec.write(out, index.vocabulary().projection());
    write(index.vocabulary().words(), out);
    float[] steps = codeSteps(index);
    ArrayCodec.write(out, steps);
    for (InvertedList list : index.lists()) {
      write(list, steps, out);
    }
    write(IntStream.range(0, index.size()).mapToObj(index::landmark).toList(), out);
  }

  static LandmarkIndex readIndex(ByteBuffer in) {
    DenseLayer projection = ArrayCodec.readLayer(in, PatchDescriber.LENGTH);
    Vocabulary vocabulary = new Vocabulary(projection, readLayer(in, projection.outputs()));
    float[] steps = ArrayCodec.readFloats(in);
    ArrayCodec.check(
        steps.length == vocabulary.codeLength() && steps.length % 2 == 0,
        "the codes have the wrong length");
    List<InvertedList> lists = new ArrayList<>();
    for (int word = 0; word < vocabulary.size(); word++) {
      lists.add(readList(in, steps));
    }
    int count = lists.stream().mapToInt(InvertedList::size).sum();
    return new LandmarkIndex(vocabulary, lists, readLandmarks(in, count));
  }

  /** Each output has its own step, at which its largest weight is 127. */
  private static void write(DenseLayer layer, DataOutput out) throws IOException {
    float[] weights = layer.weights();
    float[] steps = new float[layer.outputs()];
    for (int i = 0; i < weights.length; i++) {
      steps[i % steps.length] =
          Math.max(steps[i % steps.length], Math.abs(weights[i]) / Byte.MAX_VALUE);
    }
    byte[] levels = new byte[weights.length];
    for (int i = 0; i < weights.length; i++) {
      levels[i] = (byte) Math.round(weights[i] / steps[i % steps.length]);
    }
    ArrayCodec.write(out, layer.bias());
    ArrayCodec.write(out, steps);
    out.writeInt(levels.length);
    out.write(levels);
  }

  private static DenseLayer readLayer(ByteBuffer in, int inputs) {
    float[] bias = ArrayCodec.readFloats(in);
    float[] steps = ArrayCodec.readFloats(in);
    byte[] levels = new byte[ArrayCodec.readCount(in, 1)];
    ArrayCodec.check(
        bias.length > 0
            && steps.length == bias.length
            && levels.length == (long) inputs * bias.length,
        "a layer has the wrong size");
    in.get(levels);
    float[] weights = new float[levels.length];
    for (int row = 0; row < weights.length; row += steps.length) {
      for (int output = 0; output < steps.length; output++) {
        weights[row + output] = levels[row + output] * steps[output];
      }
    }
    return new DenseLayer(weights, bias);
  }

  private static float[] codeSteps(LandmarkIndex index) {
    double[] squares = new double[index.vocabulary().codeLength()];
    for (InvertedList list : index.lists()) {
      for (int i = 0; i < list.codes().length; i++) {
        squares[i / list.size()] += list.codes()[i] * list.codes()[i];
      }
    }
    float[] steps = new float[squares.length];
    for (int row = 0; row < steps.length; row++) {
      steps[row] = (float) (CODE_STEP_SIGMAS * Math.sqrt((squares[row] + 1) / (index.size() + 1)));
    }
    return steps;
  }

  /** The first half of the codes' rows takes the bytes' low bits, and the second the high bits. */
  private static void write(InvertedList list, float[] steps, DataOutput out) throws IOException {
    byte[] pairs = new byte[list.codes().length / 2];
    for (int i = 0; i < list.codes().length; i++) {
      int level = Math.round(list.codes()[i] / steps[i / list.size()] + MIDDLE_LEVEL);
      pairs[i % pairs.length] |=
          (byte) (Math.max(0, Math.min(15, level)) << (i / pairs.length * 4));
    }
    out.writeInt(list.size());
    out.write(pairs);
  }

  /** Gives each code unit length again, which removes most of the error of a close match. */
  private static InvertedList readList(ByteBuffer in, float[] steps) {
    int half = steps.length / 2;
    int size = ArrayCodec.readCount(in, half);
    byte[] pairs = new byte[size * half];
    in.get(pairs);
    float[] factors = new float[size];
    for (int row = 0; row < steps.length; row++) {
      addSquares(pairs, row % half * size, row / half * 4, steps[row], factors);
    }
    for (int i = 0; i < size; i++) {
      factors[i] = LandmarkIndex.CODE_SCALE / (float) Math.sqrt(factors[i]);
    }
    byte[] codes = new byte[size * steps.length];
    for (int row = 0; row < steps.length; row++) {
      unpack(pairs, row % half * size, row / half * 4, steps[row], factors, codes, row * size);
    }
    return new InvertedList(size, codes);
  }

  private static void addSquares(byte[] pairs, int start, int shift, float step, float[] sums) {
    for (int i = 0; i < sums.length; i++) {
      float value = (((pairs[start + i] >> shift) & 15) - MIDDLE_LEVEL) * step;
      sums[i] += value * value;
    }
  }

  private static void unpack(
      byte[] pairs, int start, int shift, float step, float[] factors, byte[] codes, int to) {
    for (int i = 0; i < factors.length; i++) {
      float value = (((pairs[start + i] >> shift) & 15) - MIDDLE_LEVEL) * step * factors[i];
      // Truncating a positive number rounds faster than Math.round does.
      codes[to + i] = (byte) (Math.max(0, Math.min(255, (int) (value + 128.5f))) - 128);
    }
  }

  private static void write(List<MapLandmark> landmarks, DataOutput out) throws IOException {
    List<Scale> axes = new ArrayList<>();
    for (int axis : new int[] {0, 1, 2}) {
      axes.add(Scale.spanning(landmarks, each -> each.pointInMap().get(axis), Character.MAX_VALUE));
      axes.get(axis).write(out);
    }
    Scale logSize = Scale.spanning(landmarks, each -> StrictMath.log(each.sizeM()), 255);
    logSize.write(out);
    out.writeInt(landmarks.size());
    ByteBuffer packed = ByteBuffer.allocate(landmarks.size() * LANDMARK_BYTES);
    for (MapLandmark landmark : landmarks) {
      for (int axis = 0; axis < 3; axis++) {
        packed.putChar((char) axes.get(axis).levelOf(landmark.pointInMap().get(axis)));
      }
      packed.put((byte) logSize.levelOf(StrictMath.log(landmark.sizeM())));
      landmark.writeRotation(packed);
    }
    out.write(packed.array());
  }

  /** Returns the landmarks as {@link MapLandmark#write} would give them. */
  private static byte[] readLandmarks(ByteBuffer in, int count) {
    Scale x = Scale.read(in);
    Scale y = Scale.read(in);
    Scale z = Scale.read(in);
    Scale logSize = Scale.read(in);
    float[] sizesM = new float[256];
    for (int level = 0; level < sizesM.length; level++) {
      sizesM[level] = (float) StrictMath.exp(logSize.valueOf(level));
    }
    ArrayCodec.check(ArrayCodec.readCount(in, LANDMARK_BYTES) == count, "landmarks are missing");
    ByteBuffer out = ByteBuffer.allocate(count * MapLandmark.BYTES);
    while (out.hasRemaining()) {
      out.putFloat(x.valueOf(in.getChar()));
      out.putFloat(y.valueOf(in.getChar()));
      out.putFloat(z.valueOf(in.getChar()));
      out.putFloat(sizesM[in.get() & 0xff]);
      out.putInt(in.getInt());
    }
    MapLandmark.requireFinite(out.array());
    return out.array();
  }
}
