package nerfvio.drivers.mavlink;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.dronefleet.mavlink.MavlinkConnection;
import io.dronefleet.mavlink.MavlinkMessage;
import io.dronefleet.mavlink.common.Timesync;
import io.dronefleet.mavlink.minimal.Heartbeat;
import io.dronefleet.mavlink.minimal.MavAutopilot;
import io.dronefleet.mavlink.minimal.MavState;
import io.dronefleet.mavlink.minimal.MavType;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The link to an autopilot. One thread opens the line and sends, and another answers TIMESYNC. No
 * caller waits for either, and a line that breaks is opened again.
 */
public final class MavlinkLink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(MavlinkLink.class);

  /** MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY. */
  private static final int COMPONENT_ID = 197;

  private static final int PROTOCOL_VERSION = 3;
  private static final long HEARTBEAT_NS = Nanos.ofSeconds(1);
  private static final long SILENCE_NS = Nanos.ofSeconds(5);
  private static final long RETRY_NS = Nanos.ofSeconds(1);

  /** Poses take at most this share of a serial line, so that none waits in the driver's buffer. */
  private static final double LINE_SHARE = 0.8;

  private record Pose(PoseEstimate ofFlu, int resetCounter) {}

  /** Only the newest pose is worth sending late. */
  private final SharedQueue<Pose> waiting = new SharedQueue<>(1);

  private final String url;
  private final Endpoint endpoint;
  private final int systemId;
  private final LongSupplier clockNs;
  private final ThreadWatch watch = new ThreadWatch("MAVLink thread");
  private final ThreadWatch replyWatch = new ThreadWatch("MAVLink reply thread");
  private final Thread sender = watch.newThread(ThreadRole.MAVLINK, this::keepOpen);
  private volatile @Nullable String lineFault;
  private volatile long heardUntilNs = System.nanoTime();
  private volatile boolean isClosed;

  /**
   * @param clockNs the present time on the clock of the poses' stamps; 0 while that is unknown
   */
  public MavlinkLink(MavlinkSettings settings, LongSupplier clockNs) {
    url = settings.url().orElseThrow();
    endpoint = Endpoint.parse(url);
    systemId = settings.systemId();
    this.clockNs = clockNs;
    sender.start();
  }

  /** Sends the pose of a body whose axes are forward, left and up. */
  public void publish(PoseEstimate pose, int resetCounter) {
    waiting.addDroppingOldest(new Pose(pose, resetCounter), dropped -> {});
  }

  /** How many poses a newer one has replaced before the line was free. */
  public long droppedPoses() {
    return waiting.dropped();
  }

  /** Why the poses may not be reaching an autopilot; empty while one is heard. */
  public Optional<String> problem() {
    return Optional.ofNullable(lineFault)
        .or(
            () ->
                Optional.of("no autopilot's heartbeat comes from " + url)
                    .filter(words -> System.nanoTime() - heardUntilNs >= 0));
  }

  /** The thread that answers only ever waits for the line, so just its death can be seen. */
  public List<ThreadWatch> watches() {
    return List.of(watch, replyWatch);
  }

  private void keepOpen() {
    try {
      while (!isClosed) {
        try {
          // Opening may wait for a name server or a driver.
          watch.rest();
          serve(endpoint.open());
        } catch (IOException fault) {
          report("cannot use " + url + ": " + fault.getMessage());
          watch.beat();
          NANOSECONDS.sleep(RETRY_NS);
        }
      }
    } catch (InterruptedException closing) {
      // Only close() interrupts this thread.
    }
  }

  private void report(String fault) {
    if (!isClosed && !fault.equals(lineFault)) {
      LOG.warn("MAVLink: {}", fault);
    }
    lineFault = fault;
  }

  private void serve(Endpoint.Line line) throws IOException, InterruptedException {
    try (Closeable handle = line.handle()) {
      MavlinkConnection connection = MavlinkConnection.create(line.in(), line.out());
      ThreadRole.MAVLINK_REPLIES
          .newThread(replyWatch.guard(() -> listen(connection, handle)))
          .start();
      // A pose from before the line was open is stale.
      waiting.poll();
      long sentNs = System.nanoTime() - HEARTBEAT_NS;
      for (long dueNs = System.nanoTime(); !isClosed; ) {
        if (System.nanoTime() - dueNs >= 0) {
          sendUnwatched(connection, heartbeat(System.nanoTime() - sentNs < HEARTBEAT_NS));
          lineFault = null;
          dueNs = System.nanoTime() + HEARTBEAT_NS;
        }
        Pose pose = waiting.poll(dueNs - System.nanoTime());
        if (pose != null) {
          sentNs = System.nanoTime();
          sendUnwatched(connection, OdometryMessage.of(pose.ofFlu, pose.resetCounter));
          long freeNs = sentNs + (long) (endpoint.transferNs(OdometryMessage.BYTES) / LINE_SHARE);
          NANOSECONDS.sleep(freeNs - System.nanoTime());
        }
      }
    }
  }

  private static Heartbeat heartbeat(boolean hasPoses) {
    return Heartbeat.builder()
        .type(MavType.MAV_TYPE_ONBOARD_CONTROLLER)
        .autopilot(MavAutopilot.MAV_AUTOPILOT_INVALID)
        .systemStatus(hasPoses ? MavState.MAV_STATE_ACTIVE : MavState.MAV_STATE_CRITICAL)
        .mavlinkVersion(PROTOCOL_VERSION)
        .build();
  }

  /** When reading fails it closes the line, so that the sender opens it again. */
  private void listen(MavlinkConnection connection, Closeable handle) {
    try (handle) {
      while (!isClosed) {
        try {
          answer(connection, connection.next());
        } catch (RuntimeException undecodable) {
          LOG.debug("A MAVLink message was left out", undecodable);
        }
      }
    } catch (IOException broken) {
      LOG.debug("The MAVLink line has ended", broken);
    }
  }

  private void answer(MavlinkConnection connection, MavlinkMessage<?> message) throws IOException {
    if (message.getPayload() instanceof Heartbeat beat
        && beat.autopilot().entry() != MavAutopilot.MAV_AUTOPILOT_INVALID) {
      heardUntilNs = System.nanoTime() + SILENCE_NS;
    } else if (message.getPayload() instanceof Timesync request && isRequestToUs(request)) {
      long nowNs = clockNs.getAsLong();
      if (nowNs != 0) {
        send(
            connection,
            Timesync.builder()
                .tc1(nowNs)
                .ts1(request.ts1())
                .targetSystem(message.getOriginSystemId())
                .targetComponent(message.getOriginComponentId())
                .build());
      }
    }
  }

  private boolean isRequestToUs(Timesync message) {
    return message.tc1() == 0
        && (message.targetSystem() == 0 || message.targetSystem() == systemId)
        && (message.targetComponent() == 0 || message.targetComponent() == COMPONENT_ID);
  }

  /** A serial line that nobody reads holds a write for as long as it likes. */
  private void sendUnwatched(MavlinkConnection connection, Object message) throws IOException {
    watch.rest();
    send(connection, message);
    watch.beat();
  }

  private void send(MavlinkConnection connection, Object message) throws IOException {
    connection.send2(systemId, COMPONENT_ID, message);
  }

  @Override
  public void close() {
    isClosed = true;
    waiting.close();
    sender.interrupt();
  }
}
