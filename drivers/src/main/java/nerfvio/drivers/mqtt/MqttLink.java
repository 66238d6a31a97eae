package nerfvio.drivers.mqtt;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.Optional;
import java.util.function.UnaryOperator;
import nerfvio.drivers.mqtt.Outgoing.Kind;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;
import nerfvio.estimator.sensor.Nanos;

/**
 * The box's link to a broker. Its own thread connects, reconnects and sends; a broker that is away
 * is a state in {@link #report}, never an exception. Any thread may call it.
 */
public final class MqttLink implements AutoCloseable {
  /** What happens to poses that the broker cannot take at once. */
  public enum Delivery {
    /** Publishing never waits, and a pose older than {@code mqtt.max_age_s} is dropped. */
    LIVE,
    /** For a replay that runs flat out: publishing waits for the broker, up to 10 s an outage. */
    LOSSLESS
  }

  /**
   * The link's state and counters.
   *
   * @param problem why the link is not connected; empty while it is
   * @param sentPoses messages on the pose, odom and VDA 5050 topics
   */
  public record Report(
      Optional<String> problem,
      long connections,
      long sentPoses,
      long droppedPoses,
      long droppedReplies) {}

  static final Duration LOSSLESS_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration LIVE_CLOSING = Duration.ofSeconds(3);

  private final MqttSettings settings;
  private final Topics topics;
  private final Delivery delivery;
  private final Outbox outbox;
  private final Optional<Vda5050> vda5050;
  private final Uplink uplink;
  private final ThreadWatch watch = new ThreadWatch("MQTT thread");
  private final Thread thread;

  private volatile String mapName = "map";

  private interface UplinkMaker {
    Uplink make(Outbox outbox, Inbox inbox, ThreadWatch watch);
  }

  private MqttLink(
      MqttSettings settings,
      Topics topics,
      Delivery delivery,
      Optional<CommandDispatcher> commands,
      Optional<WheelInbox> wheels,
      UplinkMaker uplinkMaker) {
    this.settings = settings;
    this.topics = topics;
    this.delivery = delivery;
    outbox = new Outbox(delivery == Delivery.LIVE ? Duration.ZERO : LOSSLESS_TIMEOUT);
    vda5050 = settings.vda5050Topic().map(Vda5050::parse);
    Inbox inbox = new Inbox(topics, commands, wheels, outbox, settings.maxReplyKb());
    uplink = uplinkMaker.make(outbox, inbox, watch);
    thread = watch.newThread(ThreadRole.MQTT, uplink::run);
    thread.start();
  }

  /**
   * Starts to connect to {@code settings.url()}, which must be set, and returns at once. Bad
   * credential files throw here.
   */
  public static MqttLink open(
      MqttSettings settings,
      Topics topics,
      Delivery delivery,
      Optional<CommandDispatcher> commands,
      Optional<WheelInbox> wheels) {
    return open(settings, topics, delivery, commands, wheels, new Backoff());
  }

  static MqttLink open(
      MqttSettings settings,
      Topics topics,
      Delivery delivery,
      Optional<CommandDispatcher> commands,
      Optional<WheelInbox> wheels,
      UnaryOperator<Duration> backoff) {
    return new MqttLink(
        settings,
        topics,
        delivery,
        commands,
        wheels,
        (outbox, inbox, watch) ->
            new RemoteUplink(settings, topics, delivery, outbox, inbox, watch, backoff));
  }

  /** Links the box to its own broker, for a live run. Close the link before the broker. */
  public static MqttLink toOwn(
      EmbeddedBroker own,
      MqttSettings settings,
      Topics topics,
      CommandDispatcher commands,
      WheelInbox wheels) {
    return new MqttLink(
        settings,
        topics,
        Delivery.LIVE,
        Optional.of(commands),
        Optional.of(wheels),
        (outbox, inbox, watch) -> {
          own.broker().connectBox(inbox);
          long maxAgeNs = Nanos.ofSeconds(settings.maxAgeS());
          return new OwnUplink(own.broker(), topics.of("status"), outbox, maxAgeNs, watch);
        });
  }

  /** Publishes a pose in the map, and its VDA 5050 message if that is asked for. */
  public void publishPose(PoseMessage pose) {
    outbox.addPose(new Outgoing(Kind.POSE, topics.of("pose"), () -> PoseJson.write(pose)));
    String mapId = settings.vda5050MapId().orElse(mapName);
    vda5050.ifPresent(
        vda -> outbox.addPose(new Outgoing(Kind.POSE, vda.topic(), () -> vda.write(pose, mapId))));
  }

  /** Says which map the poses from now on are in. */
  public void nameMap(String name) {
    mapName = name;
  }

  public void publishOdom(PoseMessage pose) {
    outbox.addPose(new Outgoing(Kind.POSE, topics.of("odom"), () -> PoseJson.write(pose)));
  }

  /** Sets the retained status, which is sent again after each reconnection. Never waits. */
  public void publishStatus(ObjectNode status) {
    outbox.setStatus(new Outgoing(Kind.STATUS, topics.of("status"), status.deepCopy()::toString));
  }

  public Report report() {
    return new Report(
        uplink.problem(),
        uplink.connections(),
        outbox.sentPoses(),
        outbox.droppedPoses(),
        outbox.droppedReplies());
  }

  public ThreadWatch watch() {
    return watch;
  }

  /** Sends what is pending and then the status {@code offline}, within 3 s (10 s if lossless). */
  @Override
  public void close() {
    outbox.close();
    try {
      thread.join((delivery == Delivery.LIVE ? LIVE_CLOSING : LOSSLESS_TIMEOUT).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    uplink.abort();
  }
}
