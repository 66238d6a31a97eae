package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.mqtt.MqttLinkTest.BOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class EmbeddedBrokerTest {
  private static final MqttSettings ANY_PORT = MqttSettings.DEFAULT.withListenPort(0);

  @Test
  void carriesEveryPoseOfAReplayAndWritesNoFile() throws InterruptedException {
    String[] before = new File(".").list();
    List<Long> received = new ArrayList<>();
    try (EmbeddedBroker broker = EmbeddedBroker.start(ANY_PORT)) {
      MqttSettings settings = ANY_PORT.withUrl(broker.url());
      try (PoseSubscriber subscriber =
          PoseSubscriber.open(settings, BOX, pose -> received.add(pose.seq()))) {
        try (MqttLink link = MqttLinkTest.open(settings, Delivery.LOSSLESS)) {
          LongStream.range(0, 600).mapToObj(Poses::inMap).forEach(link::publishPose);
        }
        assertThat(subscriber.awaitOffline(PATIENCE)).isTrue();
      }
    }
    assertThat(received).isEqualTo(LongStream.range(0, 600).boxed().toList());
    assertThat(new File(".").list()).containsExactlyInAnyOrder(before);
  }

  @Test
  void deliversAMessageThatIsFlaggedAsResent() throws IOException {
    try (EmbeddedBroker broker = EmbeddedBroker.start(ANY_PORT);
        Socket client =
            new Socket(InetAddress.getLoopbackAddress(), URI.create(broker.url()).getPort())) {
      client.setSoTimeout((int) PATIENCE.toMillis());
      // CONNECT; SUBSCRIBE to "a" at QoS 0; PUBLISH "!" there at QoS 1, with DUP.
      assertThat(exchange(client, "100d00044d5154540402003c000163", 4)).isEqualTo("20020000");
      assertThat(exchange(client, "8206000100016100", 5)).isEqualTo("9003000100");
      assertThat(exchange(client, "3a06000161000221", 10)).contains("40020002", "300400016121");
    }
  }

  private static String exchange(Socket client, String hex, int answerBytes) throws IOException {
    client.getOutputStream().write(HexFormat.of().parseHex(hex));
    return HexFormat.of().formatHex(client.getInputStream().readNBytes(answerBytes));
  }

  @Test
  void saysWhatToDoWhenThePortIsTaken() throws IOException {
    try (ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(() -> EmbeddedBroker.start(ANY_PORT.withListenPort(other.getLocalPort())))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("--mqtt mqtt://127.0.0.1:" + other.getLocalPort());
    }
  }

  @Test
  void staysOnLoopbackWithoutAPassword() {
    MqttSettings open = TestSettings.with(ANY_PORT, Map.of("listenHost", "0.0.0.0"));
    assertThatThrownBy(() -> EmbeddedBroker.start(open))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("mqtt.password_file");
  }

  @Test
  void withAPasswordAdmitsOnlyThatLogin(@TempDir Path folder) throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "s3cret ü\n");
    MqttSettings guarded =
        TestSettings.with(ANY_PORT, Map.of("username", "robot", "passwordFile", password));
    try (EmbeddedBroker broker = EmbeddedBroker.start(guarded)) {
      MqttSettings right = guarded.withUrl(broker.url());
      PoseSubscriber.open(right, BOX, pose -> {}).close();
      Path other = Files.writeString(folder.resolve("other"), "s3cret");
      for (MqttSettings wrong :
          List.of(
              ANY_PORT.withUrl(broker.url()),
              TestSettings.with(right, Map.of("username", "guest")),
              TestSettings.with(right, Map.of("passwordFile", other)))) {
        assertThatThrownBy(() -> PoseSubscriber.open(wrong, BOX, pose -> {}))
            .hasMessageEndingWith("rejects the user name or password");
      }
    }
  }
}
