package nerfvio.drivers.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** An MQTT 3.1.1 client that shares no code with the broker, and does only what a test tells it. */
public final class RawClient implements AutoCloseable {
  public static final int CLEAN = 0x02;
  public static final int PERSISTENT = 0;
  public static final int LOGIN = 0xc0;
  public static final int WILL = 0x04;
  public static final int RETAINED_WILL_AT_QOS_1 = 0x2c;

  /** A packet that has arrived. A header of -1 stands for the end of the connection. */
  public record Packet(int header, byte[] body) {
    public String hex() {
      return header < 0 ? "closed" : "%02x".formatted(header) + HexFormat.of().formatHex(body);
    }

    public boolean isPublish() {
      return header >> 4 == 3;
    }

    public String topic() {
      return new String(body, 2, topicEnd() - 2, UTF_8);
    }

    public int id() {
      return ByteBuffer.wrap(body).getChar(topicEnd());
    }

    public String text() {
      int start = topicEnd() + ((header & 6) == 0 ? 0 : 2);
      return new String(body, start, body.length - start, UTF_8);
    }

    @Override
    public String toString() {
      return isPublish() ? "%02x %s %s".formatted(header, topic(), text()) : hex();
    }

    private int topicEnd() {
      return 2 + ByteBuffer.wrap(body).getChar();
    }
  }

  private final Socket socket = new Socket();
  private final InputStream in;
  private int lastId;

  /** Opens the connection, with a small buffer so that a client that does not read soon stalls. */
  public RawClient(int port) throws IOException {
    socket.setReceiveBufferSize(64 << 10);
    socket.setTcpNoDelay(true);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    socket.setSoTimeout((int) PATIENCE.toMillis());
    in = new BufferedInputStream(socket.getInputStream());
  }

  /** Sends CONNECT, and returns the answer. The fields are the id, and what the flags announce. */
  public String connect(int flags, int keepAliveS, Object... fields) throws IOException {
    send(0x10, "MQTT", new byte[] {4, (byte) flags}, keepAliveS, join(fields));
    return read().hex();
  }

  public RawClient admitted(int flags, Object... fields) throws IOException {
    assertThat(connect(flags, 0, fields)).isEqualTo("200000");
    return this;
  }

  /** Returns the code of SUBACK. */
  public int trySubscribe(String filter, int qos) throws IOException {
    send(0x82, ++lastId, filter, new byte[] {(byte) qos});
    Packet answer = read();
    assertThat(answer.hex()).startsWith("90%04x".formatted(lastId));
    return answer.body[2] & 0xff;
  }

  public RawClient subscribe(String filter, int qos) throws IOException {
    assertThat(trySubscribe(filter, qos)).isEqualTo(qos);
    return this;
  }

  /** Sends PUBLISH with these flags, and does not wait. */
  public void publish(int header, String topic, String text) throws IOException {
    lastId = lastId % 65_535 + 1;
    send(header, topic, (header & 6) == 0 ? new byte[0] : lastId, text.getBytes(UTF_8));
  }

  /** Returns all that the broker sends before it answers a ping, so it also shows an absence. */
  public List<String> sync() throws IOException {
    send(0xc0);
    List<String> before = new ArrayList<>();
    for (Packet packet = read(); packet.header != 0xd0; packet = read()) {
      assertThat(packet.hex()).isNotEqualTo("closed");
      before.add(packet.toString());
    }
    return before;
  }

  /** Returns the next PUBLISH, which it acknowledges if that has QoS 1. */
  public Packet take() throws IOException {
    Packet packet = read();
    assertThat(packet.isPublish()).as("%s is a PUBLISH", packet).isTrue();
    if ((packet.header & 6) == 2) {
      send(0x40, packet.id());
    }
    return packet;
  }

  /** A string gets its length ahead of it, an integer has two bytes, and bytes go as they are. */
  public synchronized void send(int header, Object... fields) throws IOException {
    byte[] body = join(fields);
    ByteArrayOutputStream packet = new ByteArrayOutputStream();
    packet.write(header);
    int length = body.length;
    for (; length > 127; length >>= 7) {
      packet.write(length | 128);
    }
    packet.write(length);
    packet.writeBytes(body);
    packet.writeTo(socket.getOutputStream());
  }

  public Packet read() throws IOException {
    try {
      int header = in.read();
      int length = 0;
      for (int shift = 0, digit = 128; header >= 0 && digit > 127; shift += 7) {
        digit = in.read();
        length |= (digit & 127) << shift;
      }
      return new Packet(header, in.readNBytes(length));
    } catch (SocketException reset) {
      return new Packet(-1, new byte[0]);
    }
  }

  /** Sends DISCONNECT, and waits until the broker has hung up. */
  public void leave() throws IOException {
    send(0xe0);
    assertThat(read().hex()).isEqualTo("closed");
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private static byte[] join(Object... fields) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Object field : fields) {
      if (field instanceof String text) {
        bytes.writeBytes(join(text.getBytes(UTF_8).length, text.getBytes(UTF_8)));
      } else if (field instanceof Integer number) {
        bytes.write(number >> 8);
        bytes.write(number);
      } else {
        bytes.writeBytes((byte[]) field);
      }
    }
    return bytes.toByteArray();
  }
}
