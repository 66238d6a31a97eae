package nerfvio.drivers.broker;

import static nerfvio.drivers.Processes.eventually;
import static nerfvio.drivers.broker.RawClient.CLEAN;
import static nerfvio.drivers.broker.RawClient.PERSISTENT;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.drivers.access.Role;
import org.junit.jupiter.api.Test;

/** Each limit of docs/mqtt.md, and that a client that meets one harms no other. */
class BrokerLimitsTest extends OpenBroker {
  private static final int REFUSED = 0x80;
  private static final String PICTURE = "x".repeat(60_000);

  @Test
  void aFilterThatIsTooDeepOrTooLongOrOneTooManyIsRefused() throws Exception {
    RawClient client = client("deep");
    assertThat(client.trySubscribe("a/".repeat(3000) + "a", 1)).isEqualTo(REFUSED);
    assertThat(client.trySubscribe("a/".repeat(32) + "a", 1)).isEqualTo(REFUSED);
    assertThat(client.trySubscribe("ü".repeat(257), 1)).isEqualTo(REFUSED);
    String deepest = "a/".repeat(31) + "a";
    client.subscribe(deepest, 0).subscribe("ü".repeat(256), 0);
    for (int i = 2; i < 64; i++) {
      client.subscribe("topic/" + i, 0);
    }
    assertThat(client.trySubscribe("one/more", 0)).isEqualTo(REFUSED);
    client.subscribe(deepest, 1);

    publishAsBox(deepest, "still here", 0);
    assertThat(client.take().text()).isEqualTo("still here");
    client.publish(0x30, deepest + "/a", "too deep");
    assertThat(client.read().hex()).isEqualTo("closed");
  }

  @Test
  void aPacketMayHave128Kibibytes() throws IOException {
    RawClient reader = client("reader").subscribe("a", 0);
    RawClient sender = client("sender");
    String longest = "x".repeat((128 << 10) - 7);
    sender.publish(0x30, "a", longest);
    assertThat(reader.take().text()).isEqualTo(longest);
    try {
      sender.publish(0x30, "a", longest + "x");
    } catch (SocketException hungUpMidway) {
      // The broker need not read it to the end.
    }
    assertThat(sender.read().hex()).isEqualTo("closed");
    assertThat(reader.sync()).isEmpty();
  }

  @Test
  void aFullStoreRetainsNoMoreButTheBoxsStatus() throws Exception {
    RawClient sender = client("sender");
    for (int i = 0; i < 100; i++) {
      sender.publish(0x31, "picture/" + i, PICTURE);
    }
    for (int i = 0; i < 1100; i++) {
      sender.publish(0x31, "n/" + i, "1");
    }
    sender.sync();
    eventually(() -> broker.counts().retained() + broker.counts().unretained() == 1200);
    publishAsBox("box/status", PICTURE, 1);

    RawClient late = client("late").subscribe("picture/+", 0);
    for (int i = 0; i < (2 << 20) / PICTURE.length(); i++) {
      assertThat(late.take().topic()).isEqualTo("picture/" + i);
    }
    assertThat(late.subscribe("box/status", 0).take().text()).isEqualTo(PICTURE);
    assertThat(late.sync()).isEmpty();
  }

  @Test
  void theStoreHoldsAThousandMessagesWhichCanStillChange() throws IOException {
    RawClient sender = client("sender");
    for (int i = 0; i <= 1000; i++) {
      sender.publish(0x31, "n/" + i, "old");
    }
    sender.publish(0x31, "n/0", "new");
    sender.sync();
    assertThat(client("late").subscribe("#", 0).sync())
        .hasSize(1000)
        .contains("31 n/0 new", "31 n/999 old");
  }

  @Test
  void theClientAfterTheLastWaitsUntilOneLeaves() throws Exception {
    RawClient robot = client("robot").subscribe("pose", 0);
    for (int i = 1; i < 128; i++) {
      client("client-" + i);
    }
    assertThat(stranger().connect(CLEAN, 0, "surplus")).isEqualTo("200003");
    publishAsBox("pose", "1", 0);
    assertThat(robot.take().text()).isEqualTo("1");
    client("client-1").leave();
    client("surplus");
  }

  @Test
  void silentConnectionsMakeWayForAClient() throws IOException {
    RawClient oldest = stranger();
    for (int i = 0; i < 200; i++) {
      stranger();
    }
    client("robot");
    assertThat(oldest.read().hex()).isEqualTo("closed");
  }

  @Test
  void theSessionThatHasBeenAwayLongestMakesWay() throws IOException {
    for (int i = 0; i <= 64; i++) {
      stranger().admitted(PERSISTENT, "away-" + i).leave();
    }
    assertThat(stranger().connect(PERSISTENT, 0, "away-1")).isEqualTo("200100");
    assertThat(stranger().connect(PERSISTENT, 0, "away-0")).isEqualTo("200000");
  }

  @Test
  void aSessionIsForgottenAfterTenMinutes() {
    Router router = new Router();
    ClientSession.Key key = new ClientSession.Key(Role.FULL, "robot");
    router.leave(router.sessionOf(key, true), 0);
    router.expireSessions(599_000_000_000L);
    assertThat(router.vacate(key, true)).isTrue();
    router.expireSessions(601_000_000_000L);
    assertThat(router.vacate(key, true)).isFalse();
  }

  @Test
  void frozenSubscribersLoseTheirOldestMessagesAndTheRobotNone() throws Exception {
    List<RawClient> frozen = new ArrayList<>();
    for (int i = 0; i < 32; i++) {
      frozen.add(client("frozen-" + i).subscribe("pose", 0));
    }
    RawClient robot = client("robot").subscribe("pose", 0);
    for (int i = 0; i < 100; i++) {
      publishAsBox("pose", i + PICTURE, 0);
      assertThat(robot.take().text()).isEqualTo(i + PICTURE);
    }

    long receivedBytes = 0;
    for (RawClient waking : frozen) {
      while (!waking.take().text().equals(99 + PICTURE)) {
        receivedBytes += PICTURE.length();
      }
    }
    assertThat(receivedBytes).as("16 MiB, and the sockets' buffers").isLessThan(32 << 20);
    eventually(() -> broker.counts().dropped() > 32 * 70);
  }

  @Test
  void posesOvertakeAFloodAndNeedNoAcknowledgements() throws Exception {
    RawClient robot = client("robot").subscribe("#", 1);
    RawClient flooder = client("flooder");
    for (int i = 0; i < 100; i++) {
      publishAsBox("pose", "" + i, 0);
      publishAsBox("reply", "never acknowledged", 1);
      flooder.publish(0x30, "picture", PICTURE);
      flooder.sync();
    }

    int poses = 0;
    int pictures = 0;
    while (poses < 100) {
      RawClient.Packet packet = robot.read();
      pictures += packet.topic().equals("picture") ? 1 : 0;
      if (packet.topic().equals("pose")) {
        assertThat(packet.text()).isEqualTo("" + poses++);
      }
    }
    assertThat(pictures).as("only those that were in the socket already").isLessThan(12);
    eventually(() -> broker.counts().dropped() >= 100 - 12 - 35);
  }

  @Test
  void aClientThatReadsNoAnswerIsHeldBackWhilePosesGoOn() throws Exception {
    RawClient robot = client("robot").subscribe("pose", 0);
    RawClient deaf = client("deaf").subscribe("picture", 0);
    RawClient witness = client("witness").subscribe("count", 0);
    for (int i = 0; i < 20; i++) {
      publishAsBox("picture", PICTURE, 0);
    }
    for (int i = 0; i < 1000; i++) {
      deaf.publish(0x32, "count", "" + i);
    }
    AtomicLong passed = new AtomicLong();
    eventually(() -> passed.addAndGet(witness.sync().size()) >= 256);
    for (int i = 0; i < 100; i++) {
      publishAsBox("pose", "" + i, 0);
      assertThat(robot.take().text()).isEqualTo("" + i);
    }
    assertThat(passed.addAndGet(witness.sync().size())).isLessThan(1000);

    assertThat(deaf.sync().stream().filter(packet -> packet.startsWith("40"))).hasSize(1000);
    assertThat(passed.addAndGet(witness.sync().size())).isEqualTo(1000);
  }

  @Test
  void commandsWaitInTheirConnectionWhileTheBoxHasNoRoom() throws Exception {
    List<String> taken = new CopyOnWriteArrayList<>();
    AtomicInteger room = new AtomicInteger(2);
    broker.connectBox(
        new BoxInbox() {
          @Override
          public boolean isCommand(String topic) {
            return topic.startsWith("command");
          }

          @Override
          public boolean hasRoomForCommand() {
            return taken.size() < room.get();
          }

          @Override
          public void accept(String topic, byte[] payload) {
            taken.add(topic);
          }
        });
    try (RawClient sender = client("sender")) {
      for (int i = 0; i < 4; i++) {
        sender.publish(0x30, "command" + i, "");
      }
    }
    eventually(() -> taken.size() == 2);
    RawClient robot = client("robot");
    robot.publish(0x30, "wheel", "");
    robot.sync();

    room.set(100);
    eventually(() -> taken.size() == 5);
    assertThat(taken).containsExactly("command0", "command1", "wheel", "command2", "command3");
  }

  @Test
  void aFloodGetsAQuarterOfAMegabyteInEachTurn() throws IOException {
    RawClient flooder = client("flooder");
    long startNs = System.nanoTime();
    for (int i = 0; i < 300; i++) {
      flooder.publish(0x30, "picture", PICTURE);
    }
    flooder.sync();
    assertThat(System.nanoTime() - startNs).as("60 turns, 10 ms apart").isGreaterThan(450_000_000);
  }
}
