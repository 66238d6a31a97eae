package nerfvio.drivers.systemd;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Sends to a Unix datagram socket, which the JDK cannot. The constants are Linux's. */
final class UnixDatagrams {
  private static final short AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int SOCK_CLOEXEC = 0x80000;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int MAX_NAME_BYTES = 108;
  private static final LibC LIBC = Native.load(Platform.C_LIBRARY_NAME, LibC.class);

  interface LibC extends Library {
    int socket(int domain, int type, int protocol) throws LastErrorException;

    NativeLong sendto(int fd, byte[] data, NativeLong size, int flags, byte[] to, int toSize)
        throws LastErrorException;

    int close(int fd);
  }

  private UnixDatagrams() {}

  /** The name is a path or, after an {@code @}, a name in the abstract namespace. */
  static void send(String name, byte[] datagram) {
    byte[] address = address(name);
    int fd = LIBC.socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    try {
      LIBC.sendto(
          fd, datagram, new NativeLong(datagram.length), MSG_DONTWAIT, address, address.length);
    } finally {
      LIBC.close(fd);
    }
  }

  /** Returns a sockaddr_un with no padding, since padding would be part of an abstract name. */
  private static byte[] address(String name) {
    byte[] path = name.replaceFirst("^@", "\0").getBytes(UTF_8);
    if (path.length > MAX_NAME_BYTES || !(name.startsWith("/") || name.startsWith("@"))) {
      throw new IllegalArgumentException("not the name of a Unix socket");
    }
    return ByteBuffer.allocate(Short.BYTES + path.length)
        .order(ByteOrder.nativeOrder())
        .putShort(AF_UNIX)
        .put(path)
        .array();
  }
}
