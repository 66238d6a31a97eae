package nerfvio.device.page;

import static java.util.concurrent.TimeUnit.SECONDS;
import static java.util.stream.Collectors.toMap;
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
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import nerfvio.device.settings.HttpSettings;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.PasswordFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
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

  /**
   * Each connection can have a thread, so a slow client holds up nobody else. A command may wait
   * for longer than its connection lasts, and the rest are Jetty's own.
   */
  private static final int MAX_THREADS =
      ConnectionBudget.MAX_CONNECTIONS + ControlRoutes.MAX_WAITING + 16;

  /** A client that neither sends nor reads for so long is disconnected. */
  private static final int IDLE_MS = 15_000;

  private static final long CLOSING_S = 5;

  /**
   * What the server needs from its run.
   *
   * @param announcedNames those that the box has by mDNS
   * @param mayLackAPort whether one port will do if the other is taken
   */
  record Surroundings(
      CertificateStore certificates,
      Supplier<List<String>> announcedNames,
      boolean mayLackAPort,
      LongSupplier clockNs,
      Duration idleTimeout) {
    Surroundings(
        CertificateStore certificates,
        Supplier<List<String>> announcedNames,
        boolean mayLackAPort) {
      this(
          certificates, announcedNames, mayLackAPort, System::nanoTime, Duration.ofMillis(IDLE_MS));
    }
  }

  private final List<PagePort> ports;
  private final CompletableFuture<Javalin> started;

  PageServer(Settings settings, Surroundings run, Consumer<RoutesConfig> routes) {
    HttpSettings http = settings.http();
    Logins logins =
        new Logins(
            http.passwordFile()
                .map(file -> new PasswordFile(file, settings.device().stateFolder())),
            http.readOnlyPasswordFile()
                .map(file -> new PasswordFile(file, settings.device().stateFolder())),
            run.clockNs());
    InetAddress host = resolve(http.listenHost().orElse(logins.isOpen() ? "127.0.0.1" : "0.0.0.0"));
    require(
        host.isLoopbackAddress() || !logins.isOpen(),
        "http.listen_host reaches beyond this box, so it needs http.password_file");
    ports = openPorts(http, host, run);
    AccessFilter accessFilter = new AccessFilter(logins, http.names(), run.announcedNames());
    started =
        CompletableFuture.supplyAsync(
            () -> start(accessFilter, run, routes),
            task -> ThreadRole.PAGE_START.newThread(task).start());
    ports.forEach(port -> LOG.info("The page is at {}", port.url()));
  }

  /** Returns the plain port's URL, if there is one. */
  String url() {
    return ports.get(0).url();
  }

  Map<String, InetSocketAddress> boundByScheme() {
    return ports.stream().collect(toMap(PagePort::scheme, PagePort::bound));
  }

  @Override
  public void close() {
    try {
      started.thenAccept(Javalin::stop).get(CLOSING_S, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException failure) {
      LOG.debug("The page did not stop cleanly", failure);
    } finally {
      ports.forEach(PagePort::close);
    }
  }

  private static List<PagePort> openPorts(HttpSettings http, InetAddress host, Surroundings run) {
    Optional<SSLContext> tls = http.tlsPort().map(any -> run.certificates().get().context());
    List<Supplier<PagePort>> wanted = new ArrayList<>();
    http.port().ifPresent(port -> wanted.add(() -> new PagePort(host, port, Optional.empty())));
    http.tlsPort().ifPresent(port -> wanted.add(() -> new PagePort(host, port, tls)));
    List<PagePort> opened = new ArrayList<>();
    List<BadInputException> faults = new ArrayList<>();
    for (Supplier<PagePort> port : wanted) {
      try {
        opened.add(port.get());
      } catch (BadInputException taken) {
        faults.add(taken);
      }
    }
    if (!faults.isEmpty() && (opened.isEmpty() || !run.mayLackAPort())) {
      opened.forEach(PagePort::close);
      throw faults.get(0);
    }
    faults.forEach(fault -> LOG.warn("One port is missing: {}", fault.getMessage()));
    return opened;
  }

  private Javalin start(
      AccessFilter accessFilter, Surroundings run, Consumer<RoutesConfig> routes) {
    try {
      return Javalin.start(
          config -> {
            configureJetty(config, run);
            configureRefusals(config.routes);
            accessFilter.addTo(config.routes, run.certificates());
            new Assets().addTo(config.routes);
            routes.accept(config.routes);
          });
    } catch (RuntimeException failure) {
      LOG.error("The page did not start", failure);
      throw failure;
    }
  }

  private void configureJetty(JavalinConfig config, Surroundings run) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.compressionStrategy = CompressionStrategy.NONE;
    config.jetty.threadPool =
        new QueuedThreadPool(MAX_THREADS, 2, IDLE_MS, 0, null, null, ThreadRole.PAGE);
    config.jetty.modifyServer(server -> server.setHandler(new BodyLimits(run.clockNs())));
    ConnectionBudget budget = new ConnectionBudget();
    for (PagePort port : ports) {
      config.jetty.addConnector(
          (server, http) -> {
            ServerConnector connector = port.connector(server, http);
            connector.setIdleTimeout(run.idleTimeout().toMillis());
            connector.addEventListener(budget);
            return connector;
          });
    }
  }

  private static void configureRefusals(RoutesConfig routes) {
    routes.exception(
        HttpResponseException.class,
        (refusal, request) ->
            Replies.refuse(request, refusal.getStatus(), String.valueOf(refusal.getMessage())));
    routes.exception(
        BadInputException.class,
        (fault, request) -> Replies.refuse(request, 400, String.valueOf(fault.getMessage())));
    routes.exception(
        UncheckedIOException.class,
        (fault, request) -> Replies.refuse(request, 500, String.valueOf(fault.getMessage())));
    // A client that is cut off is no fault of the box, and must not fill its log.
    routes.exception(
        IOException.class,
        (fault, request) ->
            Replies.refuse(request, 400, "the request broke off: " + FileFaults.cause(fault)));
  }

  private static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new BadInputException(
          "http.listen_host: " + FileFaults.quote(host) + " is no known address", e);
    }
  }
}
