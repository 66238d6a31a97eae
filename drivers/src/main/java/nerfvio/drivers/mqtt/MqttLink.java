package nerfvio.drivers.mqtt;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import nerfvio.drivers.mqtt.Outgoing.Kind;
import nerfvio.drivers.threads.ThreadRole;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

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

  private static final Logger LOG = LoggerFactory.getLogger(MqttLink.class);
  private static final String OFFLINE = "{\"state\":\"offline\"}";

  private static final Duration LOSSLESS_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration LIVE_CLOSING = Duration.ofSeconds(3);

  private final MqttSettings settings;
  private final Topics topics;
  private final Delivery delivery;
  private final Outbox outbox;
  private final Optional<CommandDispatcher> commands;
  private final Optional<WheelInbox> wheels;
  private final Optional<Vda5050> vda5050;
  private final Reconnector reconnector;
  private final Thread thread = ThreadRole.MQTT.newThread(this::run);
  private final AtomicLong connections = new AtomicLong();

  private volatile @Nullable Connection current;
  private volatile String mapName = "map";

  private MqttLink(
      MqttSettings settings,
      Topics topics,
      Delivery delivery,
      Optional<CommandDispatcher> commands,
      Optional<WheelInbox> wheels,
      UnaryOperator<Duration> backoff) {
    reconnector = new Reconnector(settings, "connecting", "No MQTT link to", backoff);
    this.wheels = wheels;
    this.settings = settings;
    this.topics = topics;
    this.delivery = delivery;
    outbox = new Outbox(delivery == Delivery.LIVE ? Duration.ZERO : LOSSLESS_TIMEOUT);
    vda5050 = settings.vda5050Topic().map(Vda5050::parse);
    this.commands = commands;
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
    MqttLink link = new MqttLink(settings, topics, delivery, commands, wheels, backoff);
    link.thread.start();
    return link;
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
        reconnector.problem(),
        connections.get(),
        outbox.sentPoses(),
        outbox.droppedPoses(),
        outbox.droppedReplies());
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
    Connection last = current;
    if (last != null) {
      last.close();
    }
  }

  private void reply(ObjectNode reply) {
    outbox.addReply(new Outgoing(Kind.REPLY, topics.of("reply"), reply::toString));
  }

  private void run() {
    reconnector.run(this::attempt, outbox::awaitClosed);
  }

  private void attempt() throws MqttException, InterruptedException {
    try (Connection connection =
        new Connection(settings, "nerfvio-" + topics.deviceId(), this::receive)) {
      current = connection;
      connect(connection);
      serve(connection);
    }
  }

  private void receive(String topic, MqttMessage message) {
    if (topic.equals(topics.of("wheel"))) {
      wheels.ifPresent(inbox -> inbox.accept(message));
    } else if (!message.isRetained() && message.getPayload().length > 0) {
      // A retained command would run again at each reconnection; an empty message deletes one.
      commands.ifPresent(
          dispatcher ->
              dispatcher.accept(message.getPayload(), CommandRequest.Via.MQTT, this::reply));
    }
  }

  private void connect(Connection connection) throws MqttException {
    connection.setWill(topics.of("status"), OFFLINE);
    connection.open();
    if (commands.isPresent() && !connection.subscribe(topics.of("command"))) {
      LOG.warn("The broker forbids reading {}; no command will arrive", topics.of("command"));
    }
    if (wheels.isPresent() && !connection.subscribe(topics.of("wheel"))) {
      LOG.warn("The broker forbids reading {}; no wheel sample will arrive", topics.of("wheel"));
    }
    connections.incrementAndGet();
    reconnector.noteConnected();
    LOG.info("Connected to the broker at {}", settings.address().url());
  }

  private void serve(Connection connection) throws MqttException, InterruptedException {
    new Sender(connection, delivery, settings.maxAgeS()).drain(outbox);
    // The acknowledgement of this status also shows that the broker has every earlier pose.
    connection
        .publish(topics.of("status"), OFFLINE, true)
        .waitForCompletion(LOSSLESS_TIMEOUT.toMillis());
    connection.disconnect();
  }
}
