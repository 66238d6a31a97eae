package nerfvio.drivers.mavlink;

import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/** An autopilot that listens on a UDP port. Only datagrams from that port are read. */
record UdpEndpoint(String host, int port) implements Endpoint {
  private static final int MAX_DATAGRAM_BYTES = 65_535;

  UdpEndpoint {
    require(port >= 1 && port <= 65_535, "the port of mavlink.url must be from 1 to 65535");
  }

  @Override
  public Line open() throws IOException {
    InetSocketAddress address = new InetSocketAddress(host, port);
    if (address.isUnresolved()) {
      throw new IOException("the host's name is unknown");
    }
    DatagramChannel channel = DatagramChannel.open();
    try {
      channel.connect(address);
    } catch (IOException noRoute) {
      channel.close();
      throw noRoute;
    }
    return new Line(new Incoming(channel), new Outgoing(channel), channel);
  }

  @Override
  public long transferNs(int bytes) {
    return 0;
  }

  /** The datagrams as one stream. */
  private static final class Incoming extends InputStream {
    private final DatagramChannel channel;
    private final ByteBuffer datagram = ByteBuffer.allocate(MAX_DATAGRAM_BYTES).limit(0);

    Incoming(DatagramChannel channel) {
      this.channel = channel;
    }

    @Override
    public int read() throws IOException {
      while (!datagram.hasRemaining()) {
        try {
          channel.read(datagram.clear());
        } catch (PortUnreachableException nobodyListens) {
          // The autopilot may start later, and must then find this socket's port unchanged.
        }
        datagram.flip();
      }
      return datagram.get() & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (length == 0) {
        return 0;
      }
      into[offset] = (byte) read();
      int more = Math.min(length - 1, datagram.remaining());
      datagram.get(into, offset + 1, more);
      return 1 + more;
    }
  }

  /** Each flush sends one datagram. */
  private static final class Outgoing extends ByteArrayOutputStream {
    private final DatagramChannel channel;

    Outgoing(DatagramChannel channel) {
      this.channel = channel;
    }

    @Override
    public void flush() throws IOException {
      try {
        channel.write(ByteBuffer.wrap(buf, 0, count));
      } catch (PortUnreachableException nobodyListens) {
        // The status tells of the missing heartbeat.
      } finally {
        reset();
      }
    }
  }
}
