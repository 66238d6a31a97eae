package nerfvio.drivers.broker;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Paces the packets of one connection. While any wait here the socket is not read, so TCP holds the
 * client back and nothing is lost. A client that has used up its turn waits for another, and all
 * such clients together get a fifth of the thread's time. The rest is left to poses and frames.
 */
final class PacketIntake {
  /** Hands out the turns of a broker's busy clients, one after another. */
  static final class Turns {
    private long lastNs = System.nanoTime();

    private long waitNs(long nowNs) {
      lastNs = nowNs + Math.max(0, lastNs - nowNs) + TURN_PERIOD_NS;
      return lastNs - nowNs;
    }
  }

  private static final long TURN_NS = MILLISECONDS.toNanos(2);
  private static final long TURN_BYTES = 256 << 10;
  private static final long TURN_PERIOD_NS = 5 * TURN_NS;

  /** A client that needs less than one turn in this time never waits. */
  private static final long FREE_TURN_PERIOD_NS = MILLISECONDS.toNanos(50);

  private static final long RETRY_NS = MILLISECONDS.toNanos(50);

  private final Channel channel;
  private final Turns turns;
  private final Predicate<MqttMessage> handler;
  private final Runnable onEnd;
  private final Queue<MqttMessage> waiting = new ArrayDeque<>();
  private @Nullable Future<?> retry;
  private boolean awaitsTurn;
  private boolean hasInputEnded;
  private long turnBeganNs = System.nanoTime();
  private long usedNs;
  private long usedBytes;

  /**
   * @param handler returns false for a packet that must be offered again later
   * @param onEnd runs when the client has hung up, and its last packet has been handled
   */
  PacketIntake(Channel channel, Turns turns, Predicate<MqttMessage> handler, Runnable onEnd) {
    this.channel = channel;
    this.turns = turns;
    this.handler = handler;
    this.onEnd = onEnd;
  }

  void add(MqttMessage packet) {
    waiting.add(packet);
  }

  void endInput() {
    hasInputEnded = true;
    work();
  }

  boolean awaitsTurn() {
    return awaitsTurn;
  }

  /** Discards the packets that wait. The handler may call it. */
  void clear() {
    waiting.forEach(ReferenceCountUtil::release);
    waiting.clear();
  }

  /** Handles the packets that wait, unless the client has to wait for its turn. */
  void work() {
    if (awaitsTurn) {
      return;
    }
    if (retry != null) {
      retry.cancel(false);
      retry = null;
    }
    if (System.nanoTime() - turnBeganNs > FREE_TURN_PERIOD_NS) {
      beginTurn();
    }
    for (MqttMessage packet = waiting.peek(); packet != null; packet = waiting.peek()) {
      long startNs = System.nanoTime();
      if (usedNs > TURN_NS || usedBytes > TURN_BYTES) {
        awaitsTurn = true;
        var unused = pause(this::takeTurn, turns.waitNs(startNs));
        return;
      }
      if (!handler.test(packet)) {
        retry = pause(this::work, RETRY_NS);
        return;
      }
      usedNs += System.nanoTime() - startNs;
      usedBytes += packet.fixedHeader() == null ? 0 : packet.fixedHeader().remainingLength();
      ReferenceCountUtil.release(waiting.poll());
    }
    if (hasInputEnded) {
      onEnd.run();
    } else {
      channel.config().setAutoRead(true);
    }
  }

  private Future<?> pause(Runnable then, long pauseNs) {
    channel.config().setAutoRead(false);
    return channel.eventLoop().schedule(then, pauseNs, NANOSECONDS);
  }

  private void takeTurn() {
    awaitsTurn = false;
    beginTurn();
    work();
  }

  private void beginTurn() {
    turnBeganNs = System.nanoTime();
    usedNs = 0;
    usedBytes = 0;
  }
}
