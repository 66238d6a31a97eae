package nerfvio.drivers.network;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** An interface that is up, and its IPv4 address. */
public record LocalAddress(String interfaceName, InetAddress address, boolean canMulticast) {
  /** Returns one address for each interface that is up now, and has any. */
  public static List<LocalAddress> all() throws SocketException {
    List<LocalAddress> found = new ArrayList<>();
    for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      if (each.isUp()) {
        boolean canMulticast = each.supportsMulticast();
        // The JDK lists an interface's addresses with the primary one last.
        each.inetAddresses()
            .filter(Inet4Address.class::isInstance)
            .reduce((earlier, later) -> later)
            .ifPresent(first -> found.add(new LocalAddress(each.getName(), first, canMulticast)));
      }
    }
    return found;
  }
}
