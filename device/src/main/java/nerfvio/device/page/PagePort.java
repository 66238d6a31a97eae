package nerfvio.device.page;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import nerfvio.estimator.BadInputException;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One port of the page, plain or with TLS. It is taken long before the server has started. */
final class PagePort implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PagePort.class);

  private final InetAddress host;
  private final ServerSocketChannel socket;
  private final Optional<SSLContext> tls;

  PagePort(InetAddress host, int port, Optional<SSLContext> tls) {
    this.host = host;
    this.tls = tls;
    socket = bind(new InetSocketAddress(host, port));
  }

  String scheme() {
    return tls.isPresent() ? "https" : "http";
  }

  InetSocketAddress bound() {
    return (InetSocketAddress) socket.socket().getLocalSocketAddress();
  }

  /** Returns the URL at which a browser on this machine reaches the port. */
  String url() {
    String name = host.isAnyLocalAddress() ? "127.0.0.1" : host.getHostAddress();
    return scheme()
        + "://"
        + (name.contains(":") ? "[" + name + "]" : name)
        + ":"
        + bound().getPort()
        + "/";
  }

  ServerConnector connector(Server server, HttpConfiguration shared) {
    HttpConfiguration http = new HttpConfiguration(shared);
    SslContextFactory.Server encryption = null;
    if (tls.isPresent()) {
      encryption = new SslContextFactory.Server();
      encryption.setSslContext(tls.get());
      // AccessFilter checks the host, and the certificate cannot name an address from DHCP.
      http.addCustomizer(new SecureRequestCustomizer(/* sniHostCheck= */ false));
    }
    ServerConnector connector =
        new ServerConnector(
            server,
            1,
            1,
            AbstractConnectionFactory.getFactories(encryption, new HttpConnectionFactory(http)));
    try {
      connector.open(socket);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    return connector;
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException failure) {
      LOG.debug("The page's port did not close cleanly", failure);
    }
  }

  private static ServerSocketChannel bind(InetSocketAddress address) {
    try {
      ServerSocketChannel channel = ServerSocketChannel.open();
      try {
        return channel.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address);
      } catch (IOException refused) {
        channel.close();
        throw refused;
      }
    } catch (IOException error) {
      throw new BadInputException(
          "the page cannot listen on "
              + address.getHostString()
              + ":"
              + address.getPort()
              + ": "
              + error.getMessage(),
          error);
    }
  }
}
