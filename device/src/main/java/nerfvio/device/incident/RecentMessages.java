package nerfvio.device.incident;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;

/**
 * The end of what this process has written to standard error. The service may not read the journal,
 * so it keeps this copy for support.
 */
public final class RecentMessages {
  private static final byte[] RING = new byte[1 << 17];
  private static long writtenBytes;

  private RecentMessages() {}

  /** Copies standard error from now on. The process calls it once. */
  public static void listen() {
    OutputStream original = System.err;
    OutputStream copying =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            keep(bytes, offset, length);
            original.write(bytes, offset, length);
          }

          @Override
          public void flush() throws IOException {
            original.flush();
          }
        };
    System.setErr(new PrintStream(copying, true, Charset.defaultCharset()));
  }

  static synchronized byte[] bytes() {
    byte[] oldestFirst = new byte[(int) Math.min(writtenBytes, RING.length)];
    for (int i = 0; i < oldestFirst.length; i++) {
      oldestFirst[i] = RING[(int) ((writtenBytes - oldestFirst.length + i) % RING.length)];
    }
    return oldestFirst;
  }

  private static synchronized void keep(byte[] bytes, int offset, int length) {
    for (int i = 0; i < length; i++) {
      RING[(int) (writtenBytes++ % RING.length)] = bytes[offset + i];
    }
  }
}
