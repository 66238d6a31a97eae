package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.PATIENCE;
import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.broker.RawClient.CLEAN;
import static nerfvio.drivers.broker.RawClient.LOGIN;
import static nerfvio.drivers.broker.RawClient.WILL;
import static nerfvio.drivers.mqtt.MqttLinkTest.BOX;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import nerfvio.drivers.Processes;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.access.PasswordFile;
import nerfvio.drivers.access.TlsSettings;
import nerfvio.drivers.broker.RawClient;
import nerfvio.drivers.mqtt.MqttLink.Delivery;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class EmbeddedBrokerTest {
  private static final MqttSettings ANY_PORT = MqttSettings.DEFAULT.withFreePorts();
  private static final String PASSWORD = "s3cret ü";
  private static final String BAD_LOGIN = "200004";
  private static final String UNAVAILABLE = "200003";

  @TempDir Path folder;
  private final List<String> calls = new CopyOnWriteArrayList<>();
  private Path passwordFile;
  private MqttSettings guarded;

  @BeforeEach
  void writePasswords() throws IOException {
    passwordFile = Files.writeString(folder.resolve("password"), PASSWORD + "\n");
    Path viewers = Files.writeString(folder.resolve("viewers"), "look\n");
    guarded =
        TestSettings.with(
            ANY_PORT,
            Map.of(
                "username",
                "robot",
                "passwordFile",
                passwordFile,
                "readOnlyPasswordFile",
                viewers));
  }

  @Test
  void carriesEveryPoseOfAReplayAndWritesNoFile() throws InterruptedException {
    String[] before = new File(".").list();
    List<Long> received = new ArrayList<>();
    try (EmbeddedBroker broker = EmbeddedBroker.startOnLoopback()) {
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
  void noClientOustsTheBoxWhichSaysOfflineAtTheEnd() throws IOException {
    EmbeddedBroker broker = start(ANY_PORT);
    try (RawClient namesake = new RawClient(port(broker))) {
      try (broker;
          MqttLink link = linkTo(broker)) {
        namesake.admitted(CLEAN, "nerfvio-box-1").subscribe("nerfvio/#", 0);
        link.publishStatus(MqttLinkTest.status("localized"));
        assertThat(namesake.take().text()).contains("localized");
        awaitPose(link, namesake);
      }
      RawClient.Packet last = namesake.take();
      while (last.topic().endsWith("pose")) {
        last = namesake.take();
      }
      assertThat(last).hasToString("30 nerfvio/box-1/status {\"state\":\"offline\"}");
      assertThat(namesake.read().hex()).isEqualTo("closed");
    }
  }

  @Test
  void saysWhatToDoWhenAPortIsTaken() throws IOException {
    try (ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      int taken = other.getLocalPort();
      assertThatThrownBy(() -> start(TestSettings.with(ANY_PORT, Map.of("listenPort", taken))))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("--mqtt mqtt://127.0.0.1:" + taken);
      assertThatThrownBy(
              () ->
                  start(
                      TestSettings.with(
                          ANY_PORT, Map.of("listenTlsPort", taken, "listenPlain", false))))
          .hasMessageEndingWith("set another mqtt.listen_tls_port");
      try (EmbeddedBroker plainAlone =
          start(TestSettings.with(ANY_PORT, Map.of("listenTlsPort", taken)))) {
        assertThat(plainAlone.plainAddress()).isPresent();
        assertThat(plainAlone.tlsAddress()).isEmpty();
      }
    }
  }

  @Test
  void staysOnLoopbackWithoutAPassword() {
    MqttSettings open = TestSettings.with(ANY_PORT, Map.of("listenHost", "0.0.0.0"));
    assertThatThrownBy(() -> start(open))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("mqtt.password_file");
  }

  @Test
  void withAPasswordAdmitsOnlyThatLogin() throws IOException {
    try (EmbeddedBroker broker = start(guarded)) {
      MqttSettings right = guarded.withUrl(broker.url());
      PoseSubscriber.open(right, BOX, pose -> {}).close();
      Path other = Files.writeString(folder.resolve("other"), "s3cret");
      for (MqttSettings wrong :
          List.of(
              ANY_PORT.withUrl(broker.url()),
              TestSettings.with(right, Map.of("username", "guest")),
              TestSettings.with(right, Map.of("username", "viewer")),
              TestSettings.with(right, Map.of("passwordFile", folder.resolve("viewers"))),
              TestSettings.with(right, Map.of("passwordFile", other)))) {
        assertThatThrownBy(() -> PoseSubscriber.open(wrong, BOX, pose -> {}))
            .hasMessageEndingWith("rejects the user name or password");
      }
    }
  }

  @Test
  void theReadOnlyLoginSeesPosesAndChangesNothing() throws IOException {
    try (EmbeddedBroker broker = start(guarded);
        MqttLink link = linkTo(broker);
        RawClient robot = new RawClient(port(broker));
        RawClient viewer = new RawClient(port(broker))) {
      robot.admitted(CLEAN | LOGIN, "one id", "robot", PASSWORD).subscribe("a", 1);
      viewer.admitted(CLEAN | LOGIN | WILL, "one id", "a", "will", "viewer", "look");
      viewer.publish(0x33, "a", "retained");
      viewer.publish(0x34, BOX.of("command"), note("viewer"));
      assertThat(viewer.sync()).containsExactly("400001", "500002");
      awaitPose(link, viewer.subscribe(BOX.of("pose"), 0));
      viewer.send(0x00);
      eventually(() -> viewer.read().hex().equals("closed"));

      robot.publish(0x30, BOX.of("command"), note("robot"));
      eventually(() -> !calls.isEmpty());
      assertThat(calls).containsExactly("robot");
      assertThat(robot.subscribe("a", 1).sync()).isEmpty();
    }
  }

  @Test
  void aViewerSeesNoCommandAndNobodyANewPassword() throws IOException {
    try (EmbeddedBroker broker = start(guarded);
        MqttLink link = linkTo(broker);
        RawClient robot = new RawClient(port(broker));
        RawClient viewer = new RawClient(port(broker))) {
      viewer.admitted(CLEAN | LOGIN, "", "viewer", "look").subscribe("+/+/command", 0);
      robot.admitted(CLEAN | LOGIN, "", "robot", PASSWORD).subscribe("+/+/command", 0);
      robot.publish(0x30, BOX.of("command"), note("new_password"));
      robot.publish(0x30, BOX.of("command"), note("plain"));

      assertThat(robot.sync()).containsExactly("30 nerfvio/box-1/command " + note("plain"));
      assertThat(viewer.sync()).isEmpty();
      eventually(() -> calls.equals(List.of("new_password", "plain")));
      assertThat(link.report().droppedReplies()).isZero();
    }
  }

  @Test
  void readOnlyClientsLeaveRoomForTheRobot() throws IOException {
    List<RawClient> viewers = new ArrayList<>();
    try (EmbeddedBroker broker = start(guarded)) {
      for (int i = 0; i < 64; i++) {
        viewers.add(new RawClient(port(broker)).admitted(CLEAN | LOGIN, "", "viewer", "look"));
      }
      assertThat(tryLogin(broker, "viewer", "look")).isEqualTo(UNAVAILABLE);
      assertThat(tryLogin(broker, "robot", PASSWORD)).isEqualTo("200000");
    } finally {
      for (RawClient viewer : viewers) {
        viewer.close();
      }
    }
  }

  @Test
  void wrongPasswordsPauseNewLoginsButNoConnection() throws IOException {
    try (EmbeddedBroker broker = start(guarded);
        MqttLink link = linkTo(broker);
        RawClient robot = new RawClient(port(broker))) {
      robot.admitted(CLEAN | LOGIN, "", "robot", PASSWORD).subscribe(BOX.of("pose"), 0);
      for (int i = 0; i < 5; i++) {
        assertThat(tryLogin(broker, i < 2 ? "guest" : "robot", "guess " + i)).isEqualTo(BAD_LOGIN);
      }
      assertThat(tryLogin(broker, "robot", PASSWORD)).isEqualTo(UNAVAILABLE);
      awaitPose(link, robot);
    }
  }

  @Test
  void aChangedPasswordEndsItsConnectionsAndNoOthers() throws IOException {
    try (EmbeddedBroker broker = start(guarded);
        MqttLink link = linkTo(broker);
        RawClient old = new RawClient(port(broker));
        RawClient viewer = new RawClient(port(broker));
        RawClient renewed = new RawClient(port(broker))) {
      old.admitted(CLEAN | LOGIN | WILL, "", BOX.of("command"), note("will"), "robot", PASSWORD);
      viewer.admitted(CLEAN | LOGIN, "", "viewer", "look").subscribe(BOX.of("pose"), 0);

      new PasswordFile(passwordFile, folder).change("a new password");
      old.publish(0x30, BOX.of("command"), note("old"));

      assertThat(tryLogin(broker, "robot", PASSWORD)).isEqualTo(BAD_LOGIN);
      renewed.admitted(CLEAN | LOGIN, "", "robot", "a new password");
      assertThat(old.read().hex()).isEqualTo("closed");
      renewed.publish(0x30, BOX.of("command"), note("new"));
      eventually(() -> !calls.isEmpty());
      assertThat(calls).containsExactly("new");
      awaitPose(link, viewer);
    }
  }

  @Test
  void speaksTlsBesideThePlainPortOrInItsPlace() throws IOException {
    MqttSettings both = TestSettings.with(guarded, Map.of("listenTlsPort", 0));
    Path certificate = folder.resolve("certificate.pem");
    try (EmbeddedBroker broker = start(both);
        RawClient plain = new RawClient(port(broker));
        RawClient astray = new RawClient(broker.tlsAddress().orElseThrow().getPort())) {
      plain.admitted(CLEAN | LOGIN, "", "robot", PASSWORD).subscribe("a", 0);
      String text = "x".repeat(100_000);
      Processes.run(
          "mosquitto_pub",
          "-h",
          "localhost",
          "-p",
          broker.tlsAddress().orElseThrow().getPort(),
          "--cafile",
          certificate,
          "-u",
          "robot",
          "-P",
          PASSWORD,
          "-q",
          2,
          "-t",
          "a",
          "-m",
          text);
      assertThat(plain.take().text()).isEqualTo(text);
      assertThat(astray.connect(CLEAN | LOGIN, 0, "", "robot", PASSWORD)).doesNotStartWith("20");
    }
    List<PoseMessage> poses = new CopyOnWriteArrayList<>();
    try (EmbeddedBroker broker = start(TestSettings.with(both, Map.of("listenPlain", false)));
        MqttLink link = linkTo(broker)) {
      assertThat(broker.plainAddress()).isEmpty();
      MqttSettings secure =
          TestSettings.with(both.withUrl(broker.url()), Map.of("caFile", certificate));
      PoseSubscriber subscriber = PoseSubscriber.open(secure, BOX, poses::add);
      try (subscriber) {
        eventually(
            () -> {
              link.publishPose(Poses.inMap(1));
              return !poses.isEmpty();
            });
      }
    }
  }

  private EmbeddedBroker start(MqttSettings settings) {
    CertificateStore certificates = new CertificateStore(TlsSettings.DEFAULT, folder, List.of());
    return EmbeddedBroker.start(settings, folder, () -> certificates.get().context());
  }

  private MqttLink linkTo(EmbeddedBroker broker) {
    Command note = new Command("note", true, (request, reply) -> calls.add(request.text("text")));
    return MqttLink.toOwn(
        broker, ANY_PORT, BOX, new CommandDispatcher(List.of(note)), new WheelInbox());
  }

  private static String note(String text) {
    return "{\"id\":1,\"command\":\"note\",\"text\":\"" + text + "\"}";
  }

  /** On a busy machine a pose may grow too old to be sent, so more follow. */
  private static void awaitPose(MqttLink link, RawClient subscriber) {
    eventually(
        () -> {
          link.publishPose(Poses.inMap(1));
          return subscriber.sync().toString().contains(BOX.of("pose"));
        });
  }

  private static String tryLogin(EmbeddedBroker broker, String user, String password)
      throws IOException {
    try (RawClient client = new RawClient(port(broker))) {
      return client.connect(CLEAN | LOGIN, 0, "", user, password);
    }
  }

  static int port(EmbeddedBroker broker) {
    return broker.plainAddress().orElseThrow().getPort();
  }
}
