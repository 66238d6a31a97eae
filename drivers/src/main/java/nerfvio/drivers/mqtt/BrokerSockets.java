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

/** Mends two faults of Moquette 0.17 at its sockets, which it hides. */
final class BrokerSockets extends ChannelInboundHandlerAdapter {
  /** It drops QoS 0 messages once 64 KB wait for a subscriber: fifty poses on a busy machine. */
  private static final WriteBufferWaterMark ROOM = new WriteBufferWaterMark(1 << 20, 2 << 20);

  private BrokerSockets() {}

  /** For every client that connects from now on. */
  static void mend(Server server) {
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

  /** What a listening socket reads is its new connections. */
  @Override
  public void channelRead(ChannelHandlerContext context, Object connection) {
    ((Channel) connection).config().setWriteBufferWaterMark(ROOM);
    ((Channel) connection).pipeline().addLast(new ResentMessages());
    context.fireChannelRead(connection);
  }

  /**
   * A QoS 1 message that is flagged as resent reaches nobody, and ends one of its threads for good.
   */
  private static final class ResentMessages extends ChannelInboundHandlerAdapter {
    /** Moquette's own handlers are there only now. */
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
