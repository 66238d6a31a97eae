package nerfvio.drivers.broker;

import static io.netty.handler.codec.mqtt.MqttConnectReturnCode.CONNECTION_ACCEPTED;
import static io.netty.handler.codec.mqtt.MqttConnectReturnCode.CONNECTION_REFUSED_BAD_USER_NAME_OR_PASSWORD;
import static io.netty.handler.codec.mqtt.MqttConnectReturnCode.CONNECTION_REFUSED_IDENTIFIER_REJECTED;
import static io.netty.handler.codec.mqtt.MqttConnectReturnCode.CONNECTION_REFUSED_SERVER_UNAVAILABLE;
import static io.netty.handler.codec.mqtt.MqttConnectReturnCode.CONNECTION_REFUSED_UNACCEPTABLE_PROTOCOL_VERSION;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttConnectVariableHeader;
import io.netty.handler.codec.mqtt.MqttIdentifierRejectedException;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttTopicSubscription;
import io.netty.handler.codec.mqtt.MqttUnacceptableProtocolVersionException;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.Role;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Speaks MQTT 3.1.1 with one client. Whatever goes wrong here ends only this connection. */
final class ClientConnection extends ChannelInboundHandlerAdapter {
  /** What all connections of a broker share. */
  record Shared(Router router, PacketIntake.Turns turns, BrokerLogins logins, Executor checker) {}

  private static final Logger LOG = LoggerFactory.getLogger(ClientConnection.class);
  private static final long LOGIN_CHECK_PERIOD_NS = MILLISECONDS.toNanos(500);

  /** The client that has changed the password still gets its reply. */
  private static final long REVOKED_GRACE_NS = MILLISECONDS.toNanos(400);

  private final Channel channel;
  private final Router router;
  private final PacketIntake intake;
  private final ClientLogin login;
  private final long openedNs = System.nanoTime();
  private @Nullable ClientSession session;
  private @Nullable Publication will;
  private long maxSilenceNs;
  private long receivedNs;
  private long heardNs;
  private int unsentAnswers;
  private boolean hasEnded;

  ClientConnection(Channel channel, Shared shared) {
    this.channel = channel;
    router = shared.router;
    intake = new PacketIntake(channel, shared.turns, this::handleOrEnd, this::end);
    login = new ClientLogin(shared.logins, shared.checker, channel, intake::work);
  }

  boolean awaitsLogin() {
    return session == null && !hasEnded;
  }

  boolean hasEnded() {
    return hasEnded;
  }

  /** Ends the connection if it is overdue or its password has changed. */
  void tick(long nowNs) {
    if (session == null) {
      if (nowNs - openedNs > BrokerLimits.LOGIN_TIME.toNanos()) {
        end();
      }
      return;
    }
    heardNs = intake.awaitsTurn() ? nowNs : heardNs;
    boolean isSilent = maxSilenceNs > 0 && nowNs - heardNs > maxSilenceNs;
    login.isCheckedSince(nowNs - LOGIN_CHECK_PERIOD_NS);
    if (isSilent || (login.isRevoked() && nowNs - login.checkedNs() > REVOKED_GRACE_NS)) {
      end();
    }
  }

  /** Closes the connection, and publishes the will unless DISCONNECT has come. */
  void end() {
    if (hasEnded) {
      return;
    }
    hasEnded = true;
    intake.clear();
    var unused = channel.close();
    if (session != null) {
      router.leave(session, System.nanoTime());
      if (will != null && mayPublish(session)) {
        router.publish(will);
      }
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object packet) {
    if (hasEnded) {
      ReferenceCountUtil.release(packet);
    } else {
      receivedNs = System.nanoTime();
      intake.add((MqttMessage) packet);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    intake.work();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (session != null && !hasEnded) {
      session.sendWaiting();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    intake.endInput();
  }

  /** The packets that came before the fault are still handled. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable fault) {
    if (fault instanceof IOException || fault instanceof DecoderException) {
      LOG.debug("A client's connection has failed", fault);
    } else {
      LOG.error("The box's broker has failed with a client", fault);
    }
    var unused = channel.close();
  }

  private boolean handleOrEnd(MqttMessage packet) {
    try {
      return handle(packet);
    } catch (RuntimeException | Error bug) {
      LOG.error("The box's broker has failed with a client's packet", bug);
      end();
      return true;
    }
  }

  /** Returns false if the packet must wait. */
  private boolean handle(MqttMessage packet) {
    if (unsentAnswers >= BrokerLimits.UNSENT_ANSWERS) {
      return false;
    }
    heardNs = System.nanoTime();
    if (packet.decoderResult().isFailure()) {
      refuseMalformed(packet.decoderResult().cause());
    } else if (session != null) {
      return serve(session, packet);
    } else if (packet instanceof MqttConnectMessage connect) {
      return connect(connect);
    } else {
      end();
    }
    return true;
  }

  private void refuseMalformed(Throwable fault) {
    if (session == null && fault instanceof MqttUnacceptableProtocolVersionException) {
      refuse(CONNECTION_REFUSED_UNACCEPTABLE_PROTOCOL_VERSION);
    } else if (session == null && fault instanceof MqttIdentifierRejectedException) {
      refuse(CONNECTION_REFUSED_IDENTIFIER_REJECTED);
    } else {
      LOG.debug("A client's packet is malformed or too long", fault);
      end();
    }
  }

  private boolean connect(MqttConnectMessage connect) {
    MqttConnectVariableHeader header = connect.variableHeader();
    String id = connect.payload().clientIdentifier();
    if (header.version() > MqttVersion.MQTT_3_1_1.protocolLevel()) {
      refuse(CONNECTION_REFUSED_UNACCEPTABLE_PROTOCOL_VERSION);
    } else if (ByteBufUtil.utf8Bytes(id) > BrokerLimits.NAME_BYTES
        || (id.isEmpty() && !header.isCleanSession())) {
      refuse(CONNECTION_REFUSED_IDENTIFIER_REJECTED);
    } else if (header.isWillFlag() && !hasValidWill(connect)) {
      end();
    } else {
      Optional<Logins.Attempt> attempt = login.attempt(connect.payload());
      attempt.ifPresent(answer -> admit(connect, answer));
      return attempt.isPresent();
    }
    return true;
  }

  private static boolean hasValidWill(MqttConnectMessage connect) {
    String topic = connect.payload().willTopic();
    return topic != null && TopicFilters.isTopic(topic) && connect.variableHeader().willQos() <= 2;
  }

  private void admit(MqttConnectMessage connect, Logins.Attempt attempt) {
    if (!(attempt instanceof Logins.Session admitted)) {
      // A client that is told to wait may well have the right password, and should try again.
      refuse(
          attempt instanceof Logins.Paused
              ? CONNECTION_REFUSED_SERVER_UNAVAILABLE
              : CONNECTION_REFUSED_BAD_USER_NAME_OR_PASSWORD);
      return;
    }
    MqttConnectVariableHeader header = connect.variableHeader();
    String id = connect.payload().clientIdentifier();
    // No client's own id is this long.
    String ownId =
        id.isEmpty() ? " ".repeat(BrokerLimits.NAME_BYTES) + channel.id().asLongText() : id;
    ClientSession.Key key = new ClientSession.Key(admitted.role(), ownId);
    if (!router.hasRoomFor(key)) {
      refuse(CONNECTION_REFUSED_SERVER_UNAVAILABLE);
      return;
    }
    if (header.isWillFlag()) {
      will =
          new Publication(
              connect.payload().willTopic(),
              connect.payload().willMessageInBytes(),
              header.willQos(),
              header.isWillRetain(),
              false);
    }
    maxSilenceNs = MILLISECONDS.toNanos(1500L * header.keepAliveTimeSeconds());
    boolean isResumed = router.vacate(key, !header.isCleanSession());
    // MQTT 3.1 has no flag for a resumed session.
    boolean hasFlag = header.version() == MqttVersion.MQTT_3_1_1.protocolLevel();
    answer(Packets.connAck(CONNECTION_ACCEPTED, isResumed && hasFlag));
    session = router.sessionOf(key, !header.isCleanSession());
    session.attach(new ClientSession.Holder(channel, this::end));
  }

  private void refuse(MqttConnectReturnCode why) {
    answer(Packets.connAck(why, false));
    end();
  }

  private boolean serve(ClientSession own, MqttMessage packet) {
    switch (packet.fixedHeader().messageType()) {
      case PUBLISH -> {
        return publish(own, (MqttPublishMessage) packet);
      }
      case PUBACK, PUBCOMP -> own.noteDelivered(Packets.idOf(packet));
      case PUBREC -> {
        own.noteReceived(Packets.idOf(packet));
        answer(Packets.answer(MqttMessageType.PUBREL, Packets.idOf(packet)));
      }
      case PUBREL -> {
        own.receivedIds.clear(Packets.idOf(packet));
        answer(Packets.answer(MqttMessageType.PUBCOMP, Packets.idOf(packet)));
      }
      case SUBSCRIBE -> subscribe(own, (MqttSubscribeMessage) packet);
      case UNSUBSCRIBE -> {
        own.unsubscribe(((MqttUnsubscribeMessage) packet).payload().topics());
        answer(Packets.answer(MqttMessageType.UNSUBACK, Packets.idOf(packet)));
      }
      case PINGREQ -> answer(MqttMessage.PINGRESP);
      case DISCONNECT -> {
        will = null;
        end();
      }
      default -> end();
    }
    return true;
  }

  /** MQTT 3.1.1 cannot refuse a message, so one that may have no effect is acknowledged too. */
  private boolean publish(ClientSession own, MqttPublishMessage packet) {
    String topic = packet.variableHeader().topicName();
    if (!TopicFilters.isTopic(topic)) {
      end();
      return true;
    }
    if (mayPublish(own)
        && router.box().isCommand(topic)
        && !(router.box().hasRoomForCommand() && login.isCheckedSince(receivedNs))) {
      return false;
    }
    int qos = packet.fixedHeader().qosLevel().value();
    int id = packet.variableHeader().packetId();
    // The id tells a repeat. The DUP flag does not, since the first copy may have been lost.
    boolean isRepeat = qos == 2 && own.receivedIds.get(id);
    if (mayPublish(own) && !isRepeat) {
      byte[] payload = ByteBufUtil.getBytes(packet.payload());
      router.publish(new Publication(topic, payload, qos, packet.fixedHeader().isRetain(), false));
    }
    if (qos == 1) {
      answer(Packets.answer(MqttMessageType.PUBACK, id));
    } else if (qos == 2) {
      own.receivedIds.set(id);
      answer(Packets.answer(MqttMessageType.PUBREC, id));
    }
    return true;
  }

  private void subscribe(ClientSession own, MqttSubscribeMessage packet) {
    List<MqttTopicSubscription> wanted = packet.payload().topicSubscriptions();
    if (wanted.isEmpty()) {
      end();
      return;
    }
    Map<String, Integer> granted = new HashMap<>();
    int[] returnCodes = new int[wanted.size()];
    for (int i = 0; i < returnCodes.length; i++) {
      String filter = wanted.get(i).topicFilter();
      int qos = wanted.get(i).qualityOfService().value();
      returnCodes[i] = MqttQoS.FAILURE.value();
      if (own.subscribe(filter, qos)) {
        granted.put(filter, qos);
        returnCodes[i] = qos;
      }
    }
    answer(Packets.subAck(Packets.idOf(packet), returnCodes));
    router.sendRetained(own, granted);
  }

  private boolean mayPublish(ClientSession own) {
    return own.key.role() == Role.FULL && !login.isRevoked();
  }

  private void answer(Object packet) {
    unsentAnswers++;
    var unused = channel.writeAndFlush(packet).addListener(sent -> unsentAnswers--);
  }
}
