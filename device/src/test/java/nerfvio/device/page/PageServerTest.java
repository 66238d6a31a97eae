package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import nerfvio.device.admin.Administration;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.mqtt.Command;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.estimator.sensor.Nanos;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who gets in, over which port, and that slow clients hold up nobody else. */
class PageServerTest {
  private static final String FULL = "full pass";
  private static final String GUEST = "guest pass";
  private static final String HEADERS = " HTTP/1.1\r\nHost: localhost\r\n";

  @TempDir Path folder;
  private final Map<String, String> given = new HashMap<>();
  private final AtomicLong nowNs = new AtomicLong();
  private final AtomicLong received = new AtomicLong();
  private final AtomicInteger handlers = new AtomicInteger();
  private final CompletableFuture<Void> release = new CompletableFuture<>();
  private final List<Socket> sockets = new ArrayList<>();
  private CommandDispatcher commands;
  private PageServer server;

  @BeforeEach
  void configure() throws IOException {
    given.put("device.state_dir", folder.toString());
    given.put("http.listen_host", "127.0.0.1");
    given.put("http.port", "0");
    given.put("http.password_file", Files.writeString(folder.resolve("full"), FULL).toString());
    given.put(
        "http.read_only_password_file",
        Files.writeString(folder.resolve("guest"), GUEST).toString());
  }

  @AfterEach
  void stop() throws IOException {
    release.complete(null);
    for (Socket socket : sockets) {
      socket.close();
    }
    server.close();
    commands.close();
  }

  @Test
  void clientsPinTheCertificateThatTheyDownloadWithNoLogin() throws Exception {
    given.put("http.tls_port", "0");
    start(false);
    String url = "https://localhost:" + port("https") + "/api/settings";
    Path pem = folder.resolve("downloaded.pem");
    curl("--output", pem, "http://127.0.0.1:" + port("http") + "/certificate.pem");
    String fingerprint =
        Processes.run("openssl", "x509", "-in", pem, "-noout", "-sha256", "-fingerprint");

    assertThat(curl("--cacert", pem, "--user", ":" + GUEST, url))
        .contains(fingerprint.strip().replaceFirst(".*=", ""), "\"read_only\":true")
        .doesNotContain(GUEST, FULL, "PRIVATE");
    assertThat(curl("--cacert", pem, url)).contains("give the box's password");
    assertThat(curl("--insecure", "--user", ":" + FULL, url.replace("localhost", "127.0.0.1")))
        .contains("\"read_only\":false");
    HttpResponse<String> answer =
        HttpClient.newBuilder()
            .sslContext(trusting(pem))
            .build()
            .send(
                HttpRequest.newBuilder(URI.create(url))
                    .header("Authorization", basic(FULL))
                    .header("Origin", "https://localhost:" + port("https"))
                    .build(),
                HttpResponse.BodyHandlers.ofString());
    assertThat(answer.statusCode()).isEqualTo(200);
  }

  @Test
  void thePlainPortCanBeOffAndOnlyALiveBoxDoesWithoutATakenOne() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      given.put("http.tls_port", Integer.toString(taken.getLocalPort()));
      assertThatThrownBy(() -> start(false)).hasMessageContaining("cannot listen");
      start(true);
      assertThat(server.boundByScheme()).containsOnlyKeys("http");
      server.close();
    }
    given.putAll(Map.of("http.port", "", "http.tls_port", "0"));
    start(false);
    assertThat(server.boundByScheme()).containsOnlyKeys("https");
    assertThat(server.url()).startsWith("https://127.0.0.1:");
  }

  @Test
  void theReadOnlyLoginLooksAndIsToldWhyItChangesNothing() throws IOException {
    start(false);
    assertThat(status("GET /", GUEST, "")).isEqualTo(200);
    assertThat(status("POST /api/command", GUEST, command("get_settings"))).isEqualTo(200);
    for (String route : List.of("PUT /upload", "DELETE /x", "POST /api/doctor", "PATCH /")) {
      assertThat(status(route, GUEST, "")).as(route).isEqualTo(403);
    }
    assertThat(status("POST /api/command", GUEST, command("restart"))).isEqualTo(403);
    assertThat(status("POST /api/command/", GUEST, command("restart"))).isEqualTo(403);
    assertThat(curl("--user", ":" + GUEST, "--data", command("wait"), server.url() + "api/command"))
        .contains("this login is read-only");
    assertThat(status("GET /login", GUEST, "")).isEqualTo(401);
    assertThat(status("GET /login", FULL, "")).isEqualTo(302);
    assertThat(status("PUT /upload", FULL, "")).isEqualTo(200);
    assertThat(status("GET /certificate.pem", "", "")).isEqualTo(404);
  }

  @Test
  void aNewPasswordCountsAtOnceAndGuessesPauseOnlyTheirAddress() throws IOException {
    start(false);
    String change =
        "{'id':1,'command':'set_password','password':'" + FULL + "','new_password':'a fresh one'}";
    assertThat(status("POST /api/command", FULL, change.replace('\'', '"'))).isEqualTo(200);
    for (int i = 0; i < 10; i++) {
      assertThat(status("GET /", FULL, "")).isEqualTo(401);
    }
    assertThat(status("GET /", "a fresh one", "")).isEqualTo(200);
    assertThat(curl("--include", "--header", "X-Requested-With: nerfvio", server.url()))
        .contains(" 401")
        .doesNotContain("WWW-Authenticate");

    for (int i = 0; i < 4; i++) {
      assertThat(status("GET /", "guess " + i, "")).isEqualTo(401);
    }
    assertThat(curl("--include", "--user", ":a fresh one", server.url()))
        .contains(" 429", "Retry-After: 5", "too many wrong passwords");
    assertThat(curl("--interface", "127.0.0.2", "--user", ":a fresh one", server.url()))
        .contains("<title>");
    nowNs.addAndGet(Nanos.ofSeconds(5));
    assertThat(status("GET /", "a fresh one", "")).isEqualTo(200);
  }

  @Test
  void slowHeadsBodiesAndReadersHoldUpNobodyElse() throws IOException {
    start(false);
    Socket bystander = connect("127.0.0.2");
    assertThat(status("GET /", FULL, "")).isEqualTo(200);
    for (String slow :
        List.of(
            "GET /" + HEADERS,
            head("POST /api/command", FULL, 100) + " ",
            head("GET /endless", FULL, 0))) {
      for (int i = 0; i < ConnectionBudget.MAX_CONNECTIONS + 20; i++) {
        write(connect("127.0.0.1"), slow);
      }
      assertThat(status("POST /api/command", FULL, command("get_settings"))).isEqualTo(200);
    }
    eventually(() -> handlers.get() > ConnectionBudget.MAX_CONNECTIONS / 2);
    assertThat(status("GET /", FULL, "")).isEqualTo(200);
    eventually(() -> handlers.get() < ConnectionBudget.MAX_CONNECTIONS);

    // It has been silent the longest of all, but its address has only this connection.
    write(bystander, head("GET /", FULL, 0));
    assertThat(statusOn(bystander)).isEqualTo(200);
  }

  @Test
  void commandsThatWaitAreBounded() throws IOException {
    start(false);
    List<Socket> waiting = new ArrayList<>();
    for (int i = 0; i <= ControlRoutes.MAX_WAITING; i++) {
      waiting.add(connect("127.0.0.1"));
      String body = command("wait");
      write(waiting.get(i), head("POST /api/command", FULL, body.length()) + body);
    }
    eventually(() -> waiting.stream().anyMatch(PageServerTest::hasAnswer));
    assertThat(status("GET /", FULL, "")).isEqualTo(200);

    release.complete(null);
    List<Integer> statuses = new ArrayList<>();
    for (Socket socket : waiting) {
      statuses.add(statusOn(socket));
    }
    assertThat(statuses).containsOnlyOnce(503).containsOnly(200, 503);
  }

  @Test
  void anUploadThatTricklesLosesItsPlaceAndOneThatFlowsKeepsIt() throws IOException {
    start(false);
    List<Socket> uploads = new ArrayList<>();
    for (int i = 0; i < BodyLimits.MAX_UPLOADS; i++) {
      uploads.add(connect("127.0.0.1"));
      write(uploads.get(i), head("PUT /upload", FULL, 200_000));
    }
    eventually(() -> handlers.get() == BodyLimits.MAX_UPLOADS);
    assertThat(status("PUT /upload", FULL, "")).isEqualTo(503);

    nowNs.addAndGet(Nanos.ofSeconds(29));
    write(uploads.get(0), "x".repeat(199_999));
    eventually(() -> received.get() == 199_999);
    nowNs.addAndGet(Nanos.ofSeconds(10));
    write(uploads.get(0), "x");
    write(uploads.get(1), "x");

    assertThat(statusOn(uploads.get(0))).isEqualTo(200);
    assertThat(statusOn(uploads.get(1))).isEqualTo(400);
    eventually(() -> status("PUT /upload", FULL, "") == 200);
  }

  @Test
  void theExampleExplainsTheSettings() {
    start(false);
    Map<String, String> help = SettingsRoutes.help();
    assertThat(help.get("map.features.patches")).startsWith("corners rendered");
    assertThat(help.get("mount")).startsWith("the IMU's pose").endsWith("is not used");
    assertThat(help.get("start")).isEqualTo("at power-on");
  }

  /** The idle time-out is out of reach, so that it cannot be what gets rid of slow clients. */
  private void start(boolean mayLackAPort) {
    Settings settings = Settings.DEFAULT.with(given);
    Administration admin = Administration.fixed(settings);
    List<Command> offered = new ArrayList<>(admin.commands(() -> false));
    offered.add(Command.plain("wait", request -> release.join()));
    commands = new CommandDispatcher(offered);
    CertificateStore certificates = new CertificateStore(settings.tls(), folder, List.of("box"));
    server =
        new PageServer(
            settings,
            new PageServer.Surroundings(
                certificates, List::of, mayLackAPort, nowNs::get, Duration.ofHours(1)),
            routes -> {
              new ControlRoutes(commands, List::of).addTo(routes);
              new SettingsRoutes(admin, certificates).addTo(routes);
              routes.put(
                  "/upload",
                  request -> {
                    handlers.incrementAndGet();
                    while (request.bodyInputStream().read() >= 0) {
                      received.incrementAndGet();
                    }
                  });
              routes.get(
                  "/endless",
                  request -> {
                    handlers.incrementAndGet();
                    try {
                      for (byte[] block = new byte[1 << 16]; !release.isDone(); ) {
                        request.outputStream().write(block);
                      }
                    } finally {
                      handlers.decrementAndGet();
                    }
                  });
            });
  }

  private int port(String scheme) {
    return server.boundByScheme().get(scheme).getPort();
  }

  private static String curl(Object... arguments) {
    ProcessBuilder curl = Processes.command("curl", arguments);
    curl.command()
        .addAll(List.of("--silent", "--show-error", "--noproxy", "*", "--max-time", "60"));
    return Processes.run(curl);
  }

  private static SSLContext trusting(Path pem) throws IOException, GeneralSecurityException {
    KeyStore trusted = KeyStore.getInstance("JKS");
    trusted.load(null, null);
    trusted.setCertificateEntry(
        "box",
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(Files.readAllBytes(pem))));
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }

  private static String command(String name) {
    return "{\"id\":1,\"command\":\"" + name + "\"}";
  }

  private static String basic(String password) {
    return "Basic " + Base64.getEncoder().encodeToString((":" + password).getBytes(UTF_8));
  }

  private static String head(String route, String password, int bodyBytes) {
    return route
        + HEADERS
        + ("Authorization: " + basic(password) + "\r\n")
        + ("Content-Length: " + bodyBytes + "\r\n\r\n");
  }

  private int status(String route, String password, String body) throws IOException {
    try (Socket socket = connect("127.0.0.1")) {
      write(socket, head(route, password, body.length()) + body);
      return statusOn(socket);
    }
  }

  private Socket connect(String from) throws IOException {
    Socket socket = new Socket();
    sockets.add(socket);
    socket.setSoTimeout((int) PATIENCE.toMillis());
    socket.setReceiveBufferSize(4096);
    socket.bind(new InetSocketAddress(from, 0));
    socket.connect(server.boundByScheme().get("http"));
    return socket;
  }

  private static void write(Socket socket, String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(UTF_8));
  }

  private static boolean hasAnswer(Socket socket) {
    try {
      return socket.getInputStream().available() > 0;
    } catch (IOException closed) {
      return false;
    }
  }

  /** Reads an answer's head, and returns its status. */
  private static int statusOn(Socket socket) throws IOException {
    BufferedReader lines =
        new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
    int status = Integer.parseInt(lines.readLine().substring(9, 12));
    lines.lines().takeWhile(line -> !line.isEmpty()).forEach(header -> {});
    return status;
  }
}
