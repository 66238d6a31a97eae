package nerfvio.drivers.mqtt;

import io.moquette.broker.Server;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.util.concurrent.EventExecutor;
import java.lang.reflect.Field;

/** Works around two faults of Moquette 0.17 at its sockets, which Moquette does not expose. */
final class BrokerSockets extends ChannelInboundHandlerAdapter {
  /** Moquette drops QoS 0 messages once 64 KB wait for a subscriber, which is only fifty poses. */
  private static final WriteBufferWaterMark ROOM = new WriteBufferWaterMark(1 << 20, 2 << 20);

  private BrokerSockets() {}

  /** Installs the workarounds for every client that connects afterwards. */
  static void installWorkarounds(Server server) {
    for (EventExecutor loop : (EventLoopGroup) field(field(server, "acceptor"), "bossGroup")) {
      loop.submit(
              () ->
                  ((SingleThreadEventLoop) loop)
                      .registeredChannelsIterator()
                      .forEachRemaining(
                          listener -> listener.pipeline().addFirst(new BrokerSockets())))
          .syncUninterruptibly();
    }
  }

  /** On a listening socket, each message that is read is a new connection. */
  @Override
  public void channelRead(ChannelHandlerContext context, Object connection) {
    ((Channel) connection).config().setWriteBufferWaterMark(ROOM);
    ((Channel) connection).pipeline().addLast(new ResentMessages());
    context.fireChannelRead(connection);
  }

  /**
   * Works around Moquette losing a QoS 1 message that is flagged as resent, which also ends one of
   * its threads for good.
   */
  private static final class ResentMessages extends ChannelInboundHandlerAdapter {
    /** Moquette's own handlers are not in the channel's pipeline before this call. */
    @Override
    public void channelActive(ChannelHandlerContext context) {
      context
          .pipeline()
          .addAfter(
              "decoder",
              "resent",
              new ChannelInboundHandlerAdapter() {
                @Override
                public void channelRead(ChannelHandlerContext next, Object message) {
                  next.fireChannelRead(
                      message instanceof MqttPublishMessage publish ? unflagged(publish) : message);
                }
              });
      context.fireChannelActive();
    }

    private static MqttPublishMessage unflagged(MqttPublishMessage publish) {
      MqttFixedHeader header = publish.fixedHeader();
      return header.isDup() && header.qosLevel() == MqttQoS.AT_LEAST_ONCE
          ? new MqttPublishMessage(
              new MqttFixedHeader(
                  header.messageType(),
                  false,
                  header.qosLevel(),
                  header.isRetain(),
                  header.remainingLength()),
              publish.variableHeader(),
              publish.payload())
          : publish;
    }
  }

  private static Object field(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this Moquette has no field " + name, e);
    }
  }
}
