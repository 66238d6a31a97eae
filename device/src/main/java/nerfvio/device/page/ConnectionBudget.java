package nerfvio.device.page;

import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.SocketChannelEndPoint;

/**
 * Bounds the open connections without ever turning a newcomer away, or slow clients could hold
 * every place. The address with the most connections loses the one that has been silent longest.
 */
final class ConnectionBudget implements Connection.Listener {
  static final int MAX_CONNECTIONS = 128;

  private final Map<SocketChannelEndPoint, InetAddress> open = new HashMap<>();

  @Override
  public void onOpened(Connection connection) {
    // With TLS there is a second connection, on an end point inside the first.
    if (connection.getEndPoint() instanceof SocketChannelEndPoint socket
        && socket.getRemoteSocketAddress() instanceof InetSocketAddress client) {
      admit(socket, client.getAddress()).ifPresent(SocketChannelEndPoint::close);
    }
  }

  @Override
  public synchronized void onClosed(Connection connection) {
    if (connection.getEndPoint() instanceof SocketChannelEndPoint socket) {
      open.remove(socket);
    }
  }

  /** Returns the connection that has to make room, if any. */
  private synchronized Optional<SocketChannelEndPoint> admit(
      SocketChannelEndPoint socket, InetAddress client) {
    Optional<SocketChannelEndPoint> evicted = Optional.empty();
    open.keySet().removeIf(other -> !other.isOpen());
    if (open.size() >= MAX_CONNECTIONS) {
      evicted =
          open.keySet().stream().collect(groupingBy(open::get)).values().stream()
              .max(comparingInt(List::size))
              .flatMap(
                  ofOne -> ofOne.stream().max(comparingLong(SocketChannelEndPoint::getIdleFor)));
      evicted.ifPresent(open::remove);
    }
    open.put(socket, client);
    return evicted;
  }
}
