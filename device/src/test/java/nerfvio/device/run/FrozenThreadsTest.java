package nerfvio.device.run;

import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.broker.RawClient.CLEAN;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jdi.Bootstrap;
import com.sun.jdi.IncompatibleThreadStateException;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.ListeningConnector;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.drivers.broker.RawClient;
import nerfvio.drivers.realsense.UsbPort;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Java's debugger freezes the threads of a real box, which must notice each of them. */
@Tag("live")
class FrozenThreadsTest {
  private static final String ALARM = "Only a restart can help, if this lasts: ";

  @TempDir Path folder;

  @Test
  void eachThreadOnAPosesWayOutAndOfTheLogIsWatched() throws Exception {
    try (DatagramSocket autopilot = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Box box = new Box(folder)) {
      VirtualMachine debugger =
          startDebugged(
              box,
              "--set=device.warm_up_s=0",
              "--set=mqtt.listen_port=0",
              "--set=mavlink.url=udp://127.0.0.1:" + autopilot.getLocalPort(),
              // With no library the thread keeps trying, and sends nothing.
              "--set=ros2.enabled=true",
              "--set=ros2.library=" + folder.resolve("absent.so"));
      Matcher url = Pattern.compile("at tcp://127.0.0.1:(\\d+)").matcher("");
      eventually(() -> url.reset(box.output()).find());
      try (RawClient robot = new RawClient(Integer.parseInt(url.group(1)))) {
        robot.admitted(CLEAN, "robot").subscribe("nerfvio/box/status", 0);
        eventually(() -> robot.take().text().contains("\"state\":\"odometry\""));
        assertThat(box.output()).doesNotContain("thread is stuck");

        for (String name :
            List.of("ros2", "mavlink", "commands", "log-encoder", "log-disk", "log-sync")) {
          freezeWhileIdle(debugger, name, "");
        }
        List<String> reasons =
            List.of("ROS 2", "MAVLink", "command", "log-encoder", "log-disk", "log-sync");
        eventually(
            () -> {
              String status = robot.take().text();
              return reasons.stream().allMatch(name -> status.contains(name + " thread is stuck"));
            });
      }
      freezeWhileIdle(debugger, "mqtt", "Outbox");
      freezeWhileIdle(debugger, "broker", "Selector");
      eventually(
          () ->
              box.output()
                  .contains(ALARM + "the broker thread is stuck; the MQTT thread is stuck"));
    }
  }

  private static VirtualMachine startDebugged(Box box, Object... options) throws Exception {
    ListeningConnector connector =
        Bootstrap.virtualMachineManager().listeningConnectors().stream()
            .filter(one -> one.transport().name().equals("dt_socket"))
            .findFirst()
            .orElseThrow();
    Map<String, Connector.Argument> arguments = connector.defaultArguments();
    arguments.get("localAddress").setValue("127.0.0.1");
    arguments.get("timeout").setValue(Long.toString(PATIENCE.toMillis()));
    String port = connector.startListening(arguments).replaceFirst(".*:", "");
    try {
      ProcessBuilder run = box.command("run", options);
      run.command()
          .add(1, "-agentlib:jdwp=transport=dt_socket,suspend=n,address=127.0.0.1:" + port);
      box.start(UsbPort.EMPTY_USB, run);
      return connector.accept(arguments);
    } finally {
      connector.stopListening(arguments);
    }
  }

  /** A thread that is frozen at work might hold a lock, or rightly be waiting for the outside. */
  private static void freezeWhileIdle(VirtualMachine debugger, String name, String within) {
    ThreadReference thread =
        debugger.allThreads().stream()
            .filter(one -> one.name().equals(name))
            .findFirst()
            .orElseThrow();
    eventually(
        () -> {
          thread.suspend();
          boolean isIdle = isWaiting(thread) && thread.frames().toString().contains(within);
          if (!isIdle) {
            thread.resume();
          }
          return isIdle;
        });
  }

  private static boolean isWaiting(ThreadReference thread) throws IncompatibleThreadStateException {
    return thread.frame(0).location().method().name().matches("wait0?|park");
  }
}
