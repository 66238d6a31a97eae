package nerfvio.device.run;

import java.io.IOException;
import java.util.List;
import nerfvio.drivers.Processes;
import nerfvio.estimator.testing.Prerequisites;

/** A network namespace with loopback alone, which multicast cannot leave. No root is needed. */
final class PrivateNetwork implements AutoCloseable {
  private static final String SET_UP =
      "ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo; echo; exec cat";

  private final Process holder;

  PrivateNetwork() throws IOException {
    Prerequisites.tools("ip", "nsenter");
    ProcessBuilder unshare =
        Processes.command("unshare", "--map-root-user", "--net", "bash", "-ec", SET_UP);
    unshare.environment().merge("PATH", ":/usr/sbin", String::concat);
    holder = unshare.start();
    if (holder.getInputStream().read() < 0) {
      Prerequisites.missing("this user may not make a network namespace");
    }
  }

  /** Makes the command run in this network. */
  ProcessBuilder enter(ProcessBuilder command) {
    String target = "--target=" + holder.pid();
    command.command().addAll(0, List.of("nsenter", target, "-U", "-n", "--preserve-credentials"));
    command.environment().keySet().removeAll(List.of("ROS_DOMAIN_ID", "CYCLONEDDS_URI"));
    return command;
  }

  void ip(Object... arguments) {
    Processes.run(enter(Processes.command("ip", arguments)));
  }

  @Override
  public void close() {
    holder.destroyForcibly().onExit().join();
  }
}
