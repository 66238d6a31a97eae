package nerfvio.drivers.broker;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.mqtt.MqttDecoder;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.drivers.threads.ThreadWatch;

/**
 * The broker's sockets and threads. One thread serves every client and never waits; a second reads
 * passwords and computes TLS handshakes. It keeps everything in memory. Any thread may call it.
 */
public final class Broker implements AutoCloseable {
  /**
   * The broker's counters.
   *
   * @param unretained messages for which the store of retained ones had no room
   * @param dropped messages that a subscriber was too slow to take
   */
  public record Counts(int clients, int retained, long unretained, long dropped) {}

  private static final long TICK_MS = 250;
  private static final long CLOSING_MS = 1000;
  private static final int MAX_WAITING_CHECKS = 1024;

  /** Each client is read for so much, and then the next one is. */
  private static final int READ_BYTES = 8 << 10;

  /** The kernel would else hold megabytes, which no pose could overtake. */
  private static final int SEND_BUFFER_BYTES = 64 << 10;

  private final ThreadWatch watch = new ThreadWatch("broker thread");
  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1,
          (ThreadFactory) task -> watch.newThread(ThreadRole.BROKER, task),
          NioIoHandler.newFactory());
  private final ExecutorService checker =
      new ThreadPoolExecutor(
          1, 1, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING_CHECKS), ThreadRole.BROKER_LOGINS);
  private final Router router = new Router();
  private final ClientConnection.Shared shared;

  /** The oldest comes first. */
  private final List<ClientConnection> connections = new ArrayList<>();

  private final AtomicBoolean isClosed = new AtomicBoolean();
  private volatile Counts counts = router.counts();

  /** Listens nowhere yet. */
  public Broker(BrokerLogins logins) {
    shared = new ClientConnection.Shared(router, new PacketIntake.Turns(), logins, checker);
    var unused = loop.scheduleWithFixedDelay(watch.guard(this::tick), 0, TICK_MS, MILLISECONDS);
  }

  /** Opens a port, and returns its address. */
  public InetSocketAddress listen(InetSocketAddress address, Optional<SSLContext> tls)
      throws IOException {
    // The first engine loads many classes, for which no pose should wait.
    tls.ifPresent(this::newTlsHandler);
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            // Netty's pools would keep megabytes of native memory.
            .childOption(ChannelOption.ALLOCATOR, new UnpooledByteBufAllocator(false))
            .childOption(
                ChannelOption.RECVBUF_ALLOCATOR,
                new FixedRecvByteBufAllocator(READ_BYTES).maxMessagesPerRead(1))
            .childOption(ChannelOption.SO_SNDBUF, SEND_BUFFER_BYTES)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    accept(channel, tls);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw bound.cause() instanceof IOException fault ? fault : new IOException(bound.cause());
    }
    int port = ((InetSocketAddress) bound.channel().localAddress()).getPort();
    return new InetSocketAddress(address.getAddress(), port);
  }

  /** Gives the box every message that a client publishes from now on. */
  public void connectBox(BoxInbox inbox) {
    loop.execute(() -> router.connectBox(inbox));
  }

  /** Publishes a message of the box, and waits until each subscriber has it in its queue. */
  public void publish(String topic, byte[] payload, int qos, boolean isRetained)
      throws InterruptedException {
    Publication message = new Publication(topic, payload, qos, isRetained, true);
    loop.submit(watch.guard(() -> router.publish(message))).await();
  }

  /** Returns the counters, which are up to a quarter of a second old. */
  public Counts counts() {
    return counts;
  }

  public ThreadWatch watch() {
    return watch;
  }

  /** Gives the subscribers a second to take what waits for them, and then hangs up. */
  @Override
  public void close() {
    if (isClosed.getAndSet(true)) {
      return;
    }
    long deadlineNs = System.nanoTime() + MILLISECONDS.toNanos(CLOSING_MS);
    checker.shutdownNow();
    if (!loop.isShuttingDown()) {
      loop.execute(() -> shutDownOnceDelivered(deadlineNs));
    }
    loop.terminationFuture().awaitUninterruptibly(2 * CLOSING_MS);
  }

  private void shutDownOnceDelivered(long deadlineNs) {
    if (router.isAnyClientBehind() && System.nanoTime() - deadlineNs < 0) {
      var unused = loop.schedule(() -> shutDownOnceDelivered(deadlineNs), 10, MILLISECONDS);
    } else {
      var unused = loop.shutdownGracefully(0, CLOSING_MS, MILLISECONDS);
    }
  }

  /** A silent connection makes way for a new one, so it cannot keep a real client out. */
  private void accept(Channel channel, Optional<SSLContext> tls) {
    connections.removeIf(ClientConnection::hasEnded);
    List<ClientConnection> strangers =
        connections.stream().filter(ClientConnection::awaitsLogin).toList();
    if (strangers.size() >= BrokerLimits.CONNECTIONS_BEFORE_LOGIN) {
      strangers.get(0).end();
    }
    ClientConnection connection = new ClientConnection(channel, shared);
    connections.add(connection);
    tls.map(this::newTlsHandler).ifPresent(channel.pipeline()::addLast);
    channel
        .pipeline()
        .addLast(
            MqttEncoder.INSTANCE,
            new MqttDecoder(BrokerLimits.PACKET_BYTES, BrokerLimits.NAME_BYTES),
            connection);
  }

  private SslHandler newTlsHandler(SSLContext context) {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    return new SslHandler(engine, checker);
  }

  private void tick() {
    watch.beat();
    long nowNs = System.nanoTime();
    connections.removeIf(ClientConnection::hasEnded);
    connections.forEach(connection -> connection.tick(nowNs));
    router.expireSessions(nowNs);
    counts = router.counts();
  }
}
