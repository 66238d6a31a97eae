package nerfvio.device.page;

import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.config.RoutesConfig;
import io.javalin.http.HttpResponseException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import nerfvio.device.settings.HttpSettings;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.SecretFiles;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The HTTP server. It starts and runs on threads of low priority, which give way to the frame
 * thread.
 */
final class PageServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PageServer.class);
  private static final int MAX_THREADS = 32;
  private static final int MAX_CONNECTIONS = 128;

  /** A viewer that reads nothing for so long is disconnected, which frees its thread. */
  private static final int IDLE_MS = 15_000;

  private static final long CLOSING_S = 5;

  private final ServerSocketChannel socket;
  private final String url;
  private final CompletableFuture<Javalin> started;

  PageServer(
      HttpSettings settings, Supplier<List<String>> announcedNames, Consumer<RoutesConfig> routes) {
    Optional<String> password = settings.passwordFile().map(SecretFiles::password);
    InetAddress host =
        resolve(settings.listenHost().orElse(password.isPresent() ? "0.0.0.0" : "127.0.0.1"));
    require(
        host.isLoopbackAddress() || password.isPresent(),
        "http.listen_host reaches beyond this box, so it needs http.password_file");
    socket = bind(new InetSocketAddress(host, settings.port().orElseThrow()));
    url = urlOf(host, socket.socket().getLocalPort());
    AccessFilter accessFilter = new AccessFilter(password, settings.names(), announcedNames);
    started =
        CompletableFuture.supplyAsync(
            () -> start(accessFilter, routes),
            task -> ThreadRole.PAGE_START.newThread(task).start());
    LOG.info("The page is at {}", url);
  }

  String url() {
    return url;
  }

  InetSocketAddress bound() {
    return (InetSocketAddress) socket.socket().getLocalSocketAddress();
  }

  @Override
  public void close() {
    try (socket) {
      started.thenAccept(Javalin::stop).get(CLOSING_S, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (IOException | ExecutionException | TimeoutException failure) {
      LOG.debug("The page did not stop cleanly", failure);
    }
  }

  private Javalin start(AccessFilter accessFilter, Consumer<RoutesConfig> routes) {
    try {
      return Javalin.start(config -> configure(config, accessFilter, routes));
    } catch (RuntimeException failure) {
      LOG.error("The page did not start", failure);
      throw failure;
    }
  }

  private void configure(
      JavalinConfig config, AccessFilter accessFilter, Consumer<RoutesConfig> routes) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.compressionStrategy = CompressionStrategy.NONE;
    config.jetty.threadPool =
        new QueuedThreadPool(MAX_THREADS, 2, IDLE_MS, 0, null, null, ThreadRole.PAGE);
    config.jetty.modifyServer(
        server -> server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server)));
    config.jetty.addConnector(this::connector);
    config.routes.before(accessFilter::check);
    config.routes.exception(
        HttpResponseException.class,
        (refusal, request) ->
            Replies.refuse(request, refusal.getStatus(), String.valueOf(refusal.getMessage())));
    config.routes.exception(
        BadInputException.class,
        (fault, request) -> Replies.refuse(request, 400, String.valueOf(fault.getMessage())));
    config.routes.exception(
        UncheckedIOException.class,
        (fault, request) -> Replies.refuse(request, 500, String.valueOf(fault.getMessage())));
    new Assets().addTo(config.routes);
    routes.accept(config.routes);
  }

  private Connector connector(Server server, HttpConfiguration http) {
    ServerConnector connector = new ServerConnector(server, 1, 1, new HttpConnectionFactory(http));
    connector.setIdleTimeout(IDLE_MS);
    try {
      connector.open(socket);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    return connector;
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new BadInputException(
          "http.listen_host: " + FileFaults.quote(host) + " is no known address", e);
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

  private static String urlOf(InetAddress host, int port) {
    String name = host.isAnyLocalAddress() ? "127.0.0.1" : host.getHostAddress();
    return "http://" + (name.contains(":") ? "[" + name + "]" : name) + ":" + port + "/";
  }
}
