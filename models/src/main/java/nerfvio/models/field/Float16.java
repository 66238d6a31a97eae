package nerfvio.models.field;

import java.nio.ByteBuffer;

/** IEEE 754 half precision, which the JDK has only from version 20. */
final class Float16 {
  private static final int INFINITY = 0x7c00;
  private static final int NAN = 0x7e00;

  private Float16() {}

  /** Rounds to the nearest half-precision value, and saturates at the largest finite value. */
  static short fromFloat(float value) {
    if (Float.isNaN(value)) {
      return NAN;
    }
    int sign = (Float.floatToRawIntBits(value) >>> 16) & 0x8000;
    float size = Math.abs(value);
    int half =
        size < 0x1p-14f
            ? Math.round(size * 0x1p24f)
            : (Float.floatToRawIntBits(size) - (112 << 23) + 0x1000) >> 13;
    return (short) (sign | Math.min(half, INFINITY - 1));
  }

  /** An infinity, which {@link #fromFloat} never gives, reads as NaN. */
  static float toFloat(short half) {
    int bits = half & 0x7fff;
    if (bits >= INFINITY) {
      return Float.NaN;
    }
    float size = bits < 0x400 ? bits * 0x1p-24f : Float.intBitsToFloat((bits << 13) + (112 << 23));
    return Float.intBitsToFloat(Float.floatToRawIntBits(size) | (half & 0x8000) << 16);
  }

  /** Reads this many halves, and moves past them. */
  static float[] read(ByteBuffer in, int count) {
    short[] halves = new short[count];
    in.asShortBuffer().get(halves);
    in.position(in.position() + count * Short.BYTES);
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = toFloat(halves[i]);
    }
    return values;
  }
}
