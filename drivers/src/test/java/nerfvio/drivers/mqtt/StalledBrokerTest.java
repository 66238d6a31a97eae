package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A broker that accepts the login and then reads no more, so that a large message stays unsent. */
class StalledBrokerTest {
  private static final String LARGE = " ".repeat(16 << 20);

  private ServerSocket broker;
  private MqttSettings settings;

  @BeforeEach
  void listen() throws IOException {
    broker = new ServerSocket();
    broker.setReceiveBufferSize(4096);
    broker.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    settings = MqttSettings.DEFAULT.withUrl("mqtt://127.0.0.1:" + broker.getLocalPort());
  }

  @AfterEach
  void close() throws IOException {
    broker.close();
  }

  @Test
  void aLostConnectionEndsTheWaitForAWrite() throws Exception {
    FutureTask<Integer> hangUp =
        new FutureTask<>(
            () -> {
              try (Socket client = admit()) {
                return client.getInputStream().read();
              }
            });
    new Thread(hangUp).start();
    try (Connection connection = new Connection(settings, "box", (topic, message) -> {})) {
      connection.open();
      assertThatThrownBy(() -> connection.write("pose", LARGE, PATIENCE.toMillis()))
          .isInstanceOf(MqttException.class)
          .hasRootCauseInstanceOf(IOException.class);
    }
    assertThat(hangUp.get()).as("the first byte of a PUBLISH").isEqualTo(0x30);
  }

  @Test
  void anInterruptEndsTheWaitAndReachesTheCaller() throws IOException {
    try (RequestChannel exchange = new RequestChannel(settings, "box", List.of(), payload -> {})) {
      exchange.start();
      try (Socket client = admit()) {
        eventually(() -> exchange.problem().isEmpty());
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> exchange.send("fix", LARGE))
            .isInstanceOf(InterruptedException.class);
        assertThat(client.getInputStream().read()).isEqualTo(0x30);
      }
    }
  }

  @Test
  void waitingForASilentBrokerIsNoFaultOfTheLinksThread() throws Exception {
    try (MqttLink link = MqttLinkTest.open(settings, MqttLink.Delivery.LIVE);
        Socket client = broker.accept()) {
      assertThat(client.getInputStream().read()).as("the first byte of CONNECT").isEqualTo(0x10);
      Thread.sleep(200);
      assertThat(link.watch().fault(Duration.ofMillis(100))).isEmpty();
    }
  }

  /** Reads a short CONNECT, and answers with CONNACK. */
  private Socket admit() throws IOException {
    Socket client = broker.accept();
    client.getInputStream().skipNBytes(client.getInputStream().readNBytes(2)[1]);
    client.getOutputStream().write(new byte[] {0x20, 2, 0, 0});
    return client;
  }
}
