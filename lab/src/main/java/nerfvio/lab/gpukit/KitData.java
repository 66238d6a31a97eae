package nerfvio.lab.gpukit;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.GZIPOutputStream;
import nerfvio.kernels.field.Values;

/** Writes named arrays, little-endian and compressed, as the kit's data.h reads them. */
final class KitData {
  private final ByteArrayOutputStream compressed = new ByteArrayOutputStream();
  private final OutputStream out;

  KitData() throws IOException {
    out = new GZIPOutputStream(compressed);
  }

  void putInts(String name, int... values) throws IOException {
    byte[] bytes = new byte[Integer.BYTES * values.length];
    littleEndian(bytes).asIntBuffer().put(values);
    putBytes(name, bytes);
  }

  void putFloats(String name, float... values) throws IOException {
    byte[] bytes = new byte[Float.BYTES * values.length];
    littleEndian(bytes).asFloatBuffer().put(values);
    putBytes(name, bytes);
  }

  void putDoubles(String name, double[] values) throws IOException {
    byte[] bytes = new byte[Double.BYTES * values.length];
    littleEndian(bytes).asDoubleBuffer().put(values);
    putBytes(name, bytes);
  }

  void putValues(String name, Values values) throws IOException {
    if (values instanceof Values.Codes quantized) {
      putBytes(name + ".codes", quantized.codes());
      putFloats(name + ".codebook", quantized.codebook());
    } else {
      putFloats(name, values.floats());
    }
  }

  /** Returns the gzip file. */
  byte[] finish() throws IOException {
    out.close();
    return compressed.toByteArray();
  }

  private void putBytes(String name, byte[] bytes) throws IOException {
    out.write((name + " " + bytes.length + "\n").getBytes(US_ASCII));
    out.write(bytes);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
