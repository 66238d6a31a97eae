package nerfvio.drivers.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttConnectPayload;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import nerfvio.drivers.access.Logins;
import org.jspecify.annotations.Nullable;

/**
 * The login of one connection. The password files are read on another thread, so that a slow disk
 * delays no pose. The broker's thread makes every call, and gets every result.
 */
final class ClientLogin {
  private final BrokerLogins logins;
  private final Executor checker;
  private final Channel channel;
  private final InetAddress address;
  private final Runnable onResult;
  private Logins.@Nullable Attempt attempt;
  private boolean isChecking;
  private long checkedNs;
  private boolean isRevoked;

  ClientLogin(BrokerLogins logins, Executor checker, Channel channel, Runnable onResult) {
    this.logins = logins;
    this.checker = checker;
    this.channel = channel;
    this.onResult = onResult;
    address = ((InetSocketAddress) channel.remoteAddress()).getAddress();
  }

  /** Returns the answer to CONNECT. While it is empty, ask again after {@code onResult}. */
  Optional<Logins.Attempt> attempt(MqttConnectPayload connect) {
    if (attempt == null) {
      String userName = Objects.requireNonNullElse(connect.userName(), "");
      byte[] given = connect.passwordInBytes();
      String password = given == null ? "" : new String(given, UTF_8);
      check(() -> logins.logIn(address, userName, password), result -> attempt = result);
    }
    return Optional.ofNullable(attempt);
  }

  /** Returns whether the password has been checked since then. If not, a check begins. */
  boolean isCheckedSince(long sinceNs) {
    if (logins.passwords().isOpen() || isRevoked || checkedNs - sinceNs >= 0) {
      return true;
    }
    if (attempt instanceof Logins.Session session) {
      check(session::isValid, isValid -> isRevoked = !isValid);
    }
    return false;
  }

  /** Returns whether the password has changed since the client logged in. */
  boolean isRevoked() {
    return isRevoked;
  }

  long checkedNs() {
    return checkedNs;
  }

  private <T> void check(Supplier<T> question, Consumer<T> answer) {
    if (isChecking) {
      return;
    }
    long startNs = System.nanoTime();
    Executor brokerThread = channel.eventLoop();
    try {
      var unused =
          CompletableFuture.supplyAsync(question, checker)
              .whenCompleteAsync(
                  (result, bug) -> {
                    if (bug != null) {
                      channel.pipeline().fireExceptionCaught(bug);
                      return;
                    }
                    isChecking = false;
                    checkedNs = startNs;
                    answer.accept(result);
                    onResult.run();
                  },
                  brokerThread);
      isChecking = true;
    } catch (RejectedExecutionException full) {
      // The caller asks again.
    }
  }
}
