package nerfvio.drivers.ros2;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.network.LocalAddress;
import nerfvio.drivers.ros.EstimateMessages.Diagnostic;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The link to a ROS 2 robot. One thread makes every call into DDS, and no caller waits for it.
 * Cyclone DDS keeps to the address that it started with, so the thread joins the domain anew when
 * the box's addresses change, as they do when the network comes up after the box.
 */
public final class Ros2Link implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Ros2Link.class);
  private static final int MAX_WAITING = 16;
  private static final long RECEIVE_PERIOD_NS = Nanos.ofSeconds(0.02);
  private static final long NETWORK_PERIOD_NS = Nanos.ofSeconds(1);
  private static final long RETRY_NS = Nanos.ofSeconds(2);
  private static final long CLOSING_NS = Nanos.ofSeconds(2);

  /** On leaving, each writer waits a while for readers that do not answer. */
  private static final Duration LONGEST_JOINING = Duration.ofSeconds(30);

  /**
   * Where the robot's messages go.
   *
   * @param hints gets each initial pose, on the link's thread
   */
  public record Inputs(Consumer<Se3> hints, Optional<String> wheelTopic, WheelInbox wheels) {}

  private interface Sending {
    void sendOn(Ros2Topics topics) throws IOException;
  }

  private final SharedQueue<Sending> waiting = new SharedQueue<>(MAX_WAITING);
  private final CountDownLatch closing = new CountDownLatch(1);
  private final ThreadWatch watch = new ThreadWatch("ROS 2 thread");
  private final Thread thread = watch.newThread(ThreadRole.ROS2, this::keepJoined);
  private final Ros2Settings settings;
  private final int domainId;
  private final String childFrame;
  private final Inputs inputs;
  private volatile Optional<String> problem = Optional.of("the box has not joined the domain yet");

  public Ros2Link(Ros2Settings settings, String childFrame, Inputs inputs) {
    this.settings = settings;
    domainId = settings.domain(Objects.requireNonNullElse(System.getenv("ROS_DOMAIN_ID"), ""));
    this.childFrame = childFrame;
    this.inputs = inputs;
    inputs.wheelTopic.ifPresent(name -> Ros2Topics.wheelTopic(settings, name));
    thread.start();
  }

  /** Sends one frame's poses of the child frame. The caller leaves out those that are lost. */
  public void publishPoses(Optional<PoseEstimate> inOdom, Optional<PoseEstimate> inMap) {
    waiting.addDroppingOldest(topics -> topics.publishPoses(inOdom, inMap), dropped -> {});
  }

  public void publishDiagnostics(long stampNs, List<Diagnostic> statuses) {
    waiting.addDroppingOldest(topics -> topics.publishDiagnostics(stampNs, statuses), old -> {});
  }

  /** Returns how many frames and statuses newer ones have replaced before they were sent. */
  public long dropped() {
    return waiting.dropped();
  }

  /** Returns why the robot may not be getting what it needs. */
  public Optional<String> problem() {
    return problem;
  }

  public ThreadWatch watch() {
    return watch;
  }

  private void keepJoined() {
    try {
      while (!isClosed()) {
        try {
          // The library is read from the disk.
          watch.rest();
          serve(CycloneDds.load(settings.library()));
        } catch (IOException | RuntimeException fault) {
          report(Optional.of(Objects.requireNonNullElse(fault.getMessage(), fault.toString())));
          watch.beat(Duration.ofNanos(RETRY_NS));
          if (closing.await(RETRY_NS, NANOSECONDS)) {
            return;
          }
        }
      }
    } catch (InterruptedException unexpected) {
      report(Optional.of("the link's thread was interrupted"));
    }
  }

  /** Returns when the link is closed and all has been sent, or when it must join anew. */
  private void serve(CycloneDds library) throws IOException, InterruptedException {
    watch.beat(LONGEST_JOINING);
    List<LocalAddress> addresses = addresses();
    if (addresses.isEmpty()) {
      throw new IOException(
          settings.networkInterface().orElse("the network") + " is down, or has no IPv4 address");
    }
    try (RosNode node = new RosNode(library, domainId, settings)) {
      Ros2Topics topics = new Ros2Topics(node, settings, childFrame, inputs);
      LOG.info("Publishing {} in ROS 2 domain {}", settings.ownTopic("*"), domainId);
      report(Optional.empty());
      while (waiting.poll() != null) {
        // What has waited for the domain is stale.
      }
      try {
        exchange(node, topics, addresses);
      } finally {
        watch.beat(LONGEST_JOINING);
      }
    }
  }

  private void exchange(RosNode node, Ros2Topics topics, List<LocalAddress> addresses)
      throws IOException, InterruptedException {
    for (long checkedNs = System.nanoTime(); ; ) {
      watch.beat();
      Sending next = waiting.poll(RECEIVE_PERIOD_NS);
      if (next != null) {
        next.sendOn(topics);
      } else if (isClosed()) {
        return;
      }
      topics.receive();
      if (System.nanoTime() - checkedNs < NETWORK_PERIOD_NS) {
        continue;
      }
      // Discovery has had time by now, so a publisher that is missing is worth a warning.
      report(topics.problem());
      if (node.shouldRejoin() || !addresses().equals(addresses)) {
        return;
      }
      checkedNs = System.nanoTime();
    }
  }

  private List<LocalAddress> addresses() throws IOException {
    return LocalAddress.all().stream()
        .filter(own -> settings.networkInterface().stream().allMatch(own.interfaceName()::equals))
        .toList();
  }

  private void report(Optional<String> now) {
    if (!now.equals(problem)) {
      now.ifPresent(words -> LOG.warn("ROS 2: {}", words));
    }
    problem = now;
  }

  private boolean isClosed() {
    return closing.getCount() == 0;
  }

  /** Sends what waits, and leaves the domain. */
  @Override
  public void close() {
    closing.countDown();
    waiting.close();
    try {
      NANOSECONDS.timedJoin(thread, CLOSING_NS);
    } catch (InterruptedException impatient) {
      Thread.currentThread().interrupt();
    }
  }
}
