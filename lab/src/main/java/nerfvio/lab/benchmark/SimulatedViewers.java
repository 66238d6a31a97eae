package nerfvio.lab.benchmark;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Sends the requests that open pages send, at the same rates. The last of two or more viewers never
 * reads its answers. The viewers run in their own process, since browsers share neither the box's
 * heap nor its compiler.
 */
public final class SimulatedViewers {
  private static final long PERIOD_MS = 200;
  private static final int POLLS_PER_HISTORY = 5;

  private final URI page;

  private final AtomicLong answers = new AtomicLong();

  @FunctionalInterface
  private interface Poll {
    void keep() throws IOException, InterruptedException;
  }

  private SimulatedViewers(URI page, int count) {
    this.page = page;
    for (int i = 0; i < count; i++) {
      Poll poll = i > 0 && i == count - 1 ? this::stall : this::watch;
      Thread thread = new Thread(() -> repeat(poll));
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Takes the page's URL and the count. Once standard input ends, prints how many answers came. */
  public static void main(String[] arguments) throws IOException {
    SimulatedViewers viewers =
        new SimulatedViewers(URI.create(arguments[0]), Integer.parseInt(arguments[1]));
    System.in.transferTo(OutputStream.nullOutputStream());
    System.out.println(viewers.answers.get());
  }

  /** Starts viewers, which poll until {@link #finish} is called or this process ends. */
  static Process start(String pageUrl, int count) throws IOException {
    return new ProcessBuilder(
            "nice",
            "-n",
            "39",
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-cp",
            System.getProperty("java.class.path"),
            SimulatedViewers.class.getName(),
            pageUrl,
            Integer.toString(count))
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  /** Stops the viewers, and returns how many answers they received. */
  static long finish(Process viewers) throws IOException {
    viewers.getOutputStream().close();
    return Long.parseLong(new String(viewers.getInputStream().readAllBytes(), US_ASCII).strip());
  }

  /** Repeats a request even after a failure, as the page does. */
  private static void repeat(Poll poll) {
    try {
      while (true) {
        try {
          poll.keep();
        } catch (IOException droppedByTheBox) {
          Thread.sleep(PERIOD_MS);
        }
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  private void watch() throws IOException, InterruptedException {
    boolean hasScene = false;
    for (long poll = 0; ; poll++) {
      get("api/live");
      get("api/preview");
      if (poll % POLLS_PER_HISTORY == 0) {
        get("api/history");
        hasScene = hasScene || get("api/scene") == HttpURLConnection.HTTP_OK;
      }
      Thread.sleep(PERIOD_MS);
    }
  }

  private int get(String route) throws IOException {
    HttpURLConnection request =
        (HttpURLConnection) page.resolve(route).toURL().openConnection(Proxy.NO_PROXY);
    try (InputStream answer = request.getInputStream()) {
      answer.transferTo(OutputStream.nullOutputStream());
    }
    answers.incrementAndGet();
    return request.getResponseCode();
  }

  /**
   * Sends requests and reads nothing, so that the socket's buffers fill and the box's writing
   * thread blocks.
   */
  private void stall() throws IOException, InterruptedException {
    try (Socket socket = new Socket()) {
      socket.setReceiveBufferSize(1024);
      socket.connect(new InetSocketAddress(page.getHost(), page.getPort()));
      while (true) {
        for (String route : List.of("/api/scene", "/api/preview")) {
          socket
              .getOutputStream()
              .write(("GET " + route + " HTTP/1.1\r\nHost: localhost\r\n\r\n").getBytes(US_ASCII));
        }
        Thread.sleep(PERIOD_MS);
      }
    }
  }
}
