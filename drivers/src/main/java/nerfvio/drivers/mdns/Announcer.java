package nerfvio.drivers.mdns;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import javax.jmdns.JmDNS;
import javax.jmdns.ServiceInfo;
import nerfvio.drivers.network.LocalAddress;
import nerfvio.drivers.threads.ThreadRole;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers for {@code NAME.local}, and lists services by DNS-SD, on each interface that reaches one
 * of them. It follows interfaces that come and go, and no caller waits for it.
 */
public final class Announcer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Announcer.class);
  private static final long NETWORK_PERIOD_MS = 2000;

  /** JmDNS sends its first goodbye at once, and then takes seconds to repeat it. */
  private static final long GOODBYE_MS = 300;

  /** A label has 63 bytes, of which some are left for the number that settles a conflict. */
  private static final int MAX_LABEL_LENGTH = 56;

  /**
   * A server of the box.
   *
   * @param protocol its name in DNS-SD, such as {@code http}
   * @param bound the address that it listens on, which may be the wildcard
   */
  public record Service(String protocol, InetSocketAddress bound, Map<String, String> text) {
    boolean isAt(InetAddress address) {
      return bound.getAddress().isAnyLocalAddress() || bound.getAddress().equals(address);
    }
  }

  private final String label;
  private final Map<LocalAddress, JmDNS> responders = new ConcurrentHashMap<>();
  private final ScheduledExecutorService watcher = ThreadRole.MDNS.newExecutor();
  private volatile Optional<String> problem = Optional.empty();
  private volatile boolean isClosed;

  /** Announces nothing yet. */
  public Announcer(String deviceId) {
    label = label(deviceId);
  }

  /** Returns the id as a host's name, which has only a to z, digits and inner hyphens. */
  public static String label(String deviceId) {
    String plain =
        Normalizer.normalize(deviceId, Normalizer.Form.NFKD)
            .toLowerCase(Locale.ROOT)
            .replaceAll("\\p{M}|\\.local$", "")
            .replaceAll("[^a-z0-9-]+", "-");
    String label =
        plain.substring(0, Math.min(plain.length(), MAX_LABEL_LENGTH)).replaceAll("^-+|-+$", "");
    return label.isEmpty() ? "nerfvio" : label;
  }

  public void start(List<Service> services) {
    var unused =
        watcher.scheduleWithFixedDelay(() -> follow(services), 0, NETWORK_PERIOD_MS, MILLISECONDS);
  }

  /** Returns the names that the box has now. One that another host had first gets a number. */
  public List<String> names() {
    return responders.values().stream()
        .map(responder -> responder.getHostName().replaceFirst("\\.$", ""))
        .distinct()
        .sorted()
        .toList();
  }

  /** Returns why the box may not be found. */
  public Optional<String> problem() {
    return problem;
  }

  private void follow(List<Service> services) {
    Optional<String> fault = Optional.empty();
    try {
      List<LocalAddress> wanted =
          LocalAddress.all().stream()
              .filter(LocalAddress::canMulticast)
              .filter(own -> services.stream().anyMatch(service -> service.isAt(own.address())))
              .toList();
      responders.keySet().stream().filter(own -> !wanted.contains(own)).forEach(this::withdraw);
      if (wanted.isEmpty()) {
        fault = Optional.of("neither the page nor the box's own broker listens on a network");
      }
      for (LocalAddress own : wanted) {
        try {
          announce(own, services);
        } catch (IOException | RuntimeException refused) {
          withdraw(own);
          fault = Optional.of("cannot use " + own.interfaceName() + ": " + refused.getMessage());
        }
      }
    } catch (IOException unlisted) {
      fault = Optional.of("cannot list the network's interfaces: " + unlisted.getMessage());
    }
    if (!fault.equals(problem)) {
      fault.ifPresent(words -> LOG.warn("mDNS: {}", words));
    }
    problem = fault;
  }

  private synchronized void announce(LocalAddress own, List<Service> services) throws IOException {
    if (isClosed || responders.containsKey(own)) {
      return;
    }
    // JmDNS would ask a name server about an address that has no name.
    JmDNS responder =
        JmDNS.create(InetAddress.getByAddress(label, own.address().getAddress()), label);
    responders.put(own, responder);
    for (Service service : services) {
      if (service.isAt(own.address())) {
        String type = "_" + service.protocol + "._tcp.local.";
        responder.registerService(
            ServiceInfo.create(type, label, service.bound.getPort(), 0, 0, service.text));
      }
    }
    LOG.info("Announcing {}.local on {}", label, own.interfaceName());
  }

  private void withdraw(LocalAddress own) {
    JmDNS responder = responders.remove(own);
    if (responder != null) {
      ThreadRole.MDNS.newThread(() -> sayGoodbye(responder)).start();
    }
  }

  private static void sayGoodbye(JmDNS responder) {
    try {
      responder.close();
    } catch (IOException failure) {
      LOG.debug("An mDNS responder did not close cleanly", failure);
    }
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    watcher.shutdown();
    if (!responders.isEmpty()) {
      responders.keySet().forEach(this::withdraw);
      try {
        MILLISECONDS.sleep(GOODBYE_MS);
      } catch (InterruptedException impatient) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
