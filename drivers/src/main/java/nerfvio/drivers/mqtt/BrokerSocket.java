package nerfvio.drivers.mqtt;

import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.eclipse.paho.client.mqttv3.internal.NetworkModule;

/**
 * The socket under Paho. Unlike Paho's own, it sends at once (no Nagle delay), bounds what it
 * receives, and can be reset from any thread, which discards what has not been sent.
 */
final class BrokerSocket implements NetworkModule {
  private final BrokerAddress address;
  private final Optional<SSLSocketFactory> tls;
  private final int maxPacketBytes;
  private final Socket tcp = new Socket();
  private final CountDownLatch firstWrite = new CountDownLatch(1);
  private Socket transport = tcp;

  BrokerSocket(BrokerAddress address, Optional<SSLSocketFactory> tls, int maxPacketBytes) {
    this.maxPacketBytes = maxPacketBytes;
    this.address = address;
    this.tls = tls;
  }

  /** Connects without a timeout; {@link #reset} aborts the attempt. */
  @Override
  public void start() throws IOException {
    tcp.setTcpNoDelay(true);
    tcp.connect(new InetSocketAddress(address.host(), address.port()));
    if (tls.isPresent()) {
      SSLSocket secure =
          (SSLSocket) tls.get().createSocket(tcp, address.host(), address.port(), true);
      SSLParameters parameters = secure.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      secure.setSSLParameters(parameters);
      secure.startHandshake();
      transport = secure;
    }
  }

  /**
   * Reads nothing before CONNECT is written. Paho 1.2.5 starts its threads before that, and if a
   * thread meets a closed connection so early, the thread that started it polls for ever.
   */
  @Override
  public InputStream getInputStream() throws IOException {
    InputStream gated =
        new FilterInputStream(transport.getInputStream()) {
          @Override
          public int read(byte[] target, int offset, int length) throws IOException {
            try {
              firstWrite.await();
            } catch (InterruptedException e) {
              Thread.currentThread().interrupt();
              throw new InterruptedIOException();
            }
            return in.read(target, offset, length);
          }
        };
    return new TruncatingInput(new BufferedInputStream(gated), maxPacketBytes);
  }

  @Override
  public OutputStream getOutputStream() throws IOException {
    return new FilterOutputStream(transport.getOutputStream()) {
      @Override
      public void write(byte[] source, int offset, int length) throws IOException {
        firstWrite.countDown();
        out.write(source, offset, length);
      }
    };
  }

  @Override
  public void stop() throws IOException {
    firstWrite.countDown();
    tcp.close();
  }

  /** Closes with a TCP reset. Paho notices, and ends its threads. */
  void reset() {
    try (tcp) {
      tcp.setSoLinger(true, 0);
    } catch (IOException alreadyClosed) {
      // Nothing is left to discard.
    }
  }

  @Override
  public String getServerURI() {
    return address.url();
  }
}
