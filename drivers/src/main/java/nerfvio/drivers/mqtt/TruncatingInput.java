package nerfvio.drivers.mqtt;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import org.eclipse.paho.client.mqttv3.internal.wire.MqttWireMessage;

/**
 * A stream of MQTT packets, with each cut to a length. MQTT 3.1.1 lets anybody send 256 MB to a
 * subscriber, and Paho would allocate it several times over.
 */
final class TruncatingInput extends InputStream {
  private final int maxPacketBytes;

  private final InputStream source;
  private ByteArrayInputStream packet = new ByteArrayInputStream(new byte[0]);

  TruncatingInput(InputStream source, int maxPacketBytes) {
    this.maxPacketBytes = maxPacketBytes;
    this.source = source;
  }

  @Override
  public int read() throws IOException {
    fill();
    return packet.read();
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    fill();
    return packet.read(target, offset, length);
  }

  private void fill() throws IOException {
    if (packet.available() > 0) {
      return;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.write(nextByte());
    int length = remainingLength();
    int kept = Math.min(length, maxPacketBytes);
    bytes.writeBytes(MqttWireMessage.encodeMBI(kept));
    bytes.writeBytes(source.readNBytes(kept));
    source.skipNBytes(length - kept);
    packet = new ByteArrayInputStream(bytes.toByteArray());
  }

  /** Reads a packet's length: up to four bytes of seven bits each, the least significant first. */
  private int remainingLength() throws IOException {
    int length = 0;
    for (int shift = 0; shift < 28; shift += 7) {
      int digit = nextByte();
      length |= (digit & 0x7f) << shift;
      if (digit < 0x80) {
        return length;
      }
    }
    throw new IOException("the server does not speak MQTT");
  }

  private int nextByte() throws IOException {
    int next = source.read();
    if (next < 0) {
      throw new IOException("the broker closed the connection");
    }
    return next;
  }
}
