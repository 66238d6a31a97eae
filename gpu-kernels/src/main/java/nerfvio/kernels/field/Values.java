package nerfvio.kernels.field;

/** The numbers of a field's grid: floats while it is trained, and bytes once it is quantised. */
public sealed interface Values {
  float get(int index);

  int length();

  /** The backing array of {@link Floats}, to which training writes, or else a decoded copy. */
  float[] floats();

  /** The memory that the values take. */
  long bytes();

  /** Values at full precision. */
  record Floats(float[] floats) implements Values {
    @Override
    public float get(int index) {
      return floats[index];
    }

    @Override
    public int length() {
      return floats.length;
    }

    @Override
    public long bytes() {
      return (long) Float.BYTES * floats.length;
    }
  }

  /** Values of one byte each, which as an unsigned number indexes a codebook of 256. */
  record Codes(byte[] codes, float[] codebook) implements Values {
    @Override
    public float get(int index) {
      return codebook[codes[index] & 0xff];
    }

    @Override
    public int length() {
      return codes.length;
    }

    @Override
    public float[] floats() {
      float[] decoded = new float[codes.length];
      for (int i = 0; i < decoded.length; i++) {
        decoded[i] = get(i);
      }
      return decoded;
    }

    @Override
    public long bytes() {
      return codes.length;
    }
  }
}
