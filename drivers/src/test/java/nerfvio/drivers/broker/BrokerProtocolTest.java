package nerfvio.drivers.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.broker.RawClient.CLEAN;
import static nerfvio.drivers.broker.RawClient.PERSISTENT;
import static nerfvio.drivers.broker.RawClient.RETAINED_WILL_AT_QOS_1;
import static nerfvio.drivers.broker.RawClient.WILL;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import nerfvio.drivers.Processes;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttTopic;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What MQTT 3.1.1 promises to a client. */
class BrokerProtocolTest extends OpenBroker {
  @Test
  void aClientMaySubscribeAsSoonAsItIsAdmittedOrEvenBefore() throws IOException {
    for (int i = 0; i < 200; i++) {
      client("prompt-" + i).subscribe("a", 0).leave();
    }
    RawClient eager = stranger();
    eager.send(0x10, "MQTT", new byte[] {4, CLEAN}, 0, "");
    eager.send(0x82, 7, "a", new byte[] {1});
    eager.publish(0x30, "a", "early");
    assertThat(eager.sync()).containsExactly("200000", "90000701", "30 a early");
  }

  @Test
  void aResentMessageArrivesAndAtQos2OnlyOnce() throws IOException {
    RawClient reader = client("reader").subscribe("a", 0);
    RawClient sender = stranger().admitted(PERSISTENT, "sender");
    sender.send(0x3a, "a", 1, "one".getBytes(UTF_8));
    sender.send(0x3c, "a", 2, "two".getBytes(UTF_8));
    assertThat(sender.sync()).containsExactly("400001", "500002");

    RawClient again = stranger();
    assertThat(again.connect(PERSISTENT, 0, "sender")).isEqualTo("200100");
    again.send(0x3c, "a", 2, "two".getBytes(UTF_8));
    again.send(0x62, 2);
    again.send(0x34, "a", 2, "three".getBytes(UTF_8));

    assertThat(again.sync()).containsExactly("500002", "700002", "500002");
    assertThat(sender.read().hex()).isEqualTo("closed");
    assertThat(reader.sync()).containsExactly("30 a one", "30 a two", "30 a three");
  }

  @Test
  void aPersistentSessionGetsWhatItMissedAndWhatItLeftUnacknowledged() throws Exception {
    RawClient first = stranger().admitted(PERSISTENT, "robot").subscribe("a", 2);
    publishAsBox("a", "done", 1);
    publishAsBox("a", "unanswered", 1);
    publishAsBox("a", "received", 2);
    first.take();
    first.read();
    first.send(0x50, first.read().id());
    assertThat(first.read().hex()).isEqualTo("620003");
    first.leave();
    publishAsBox("a", "not kept", 0);
    publishAsBox("a", "missed", 1);

    RawClient second = stranger();
    assertThat(second.connect(PERSISTENT, 0, "robot")).isEqualTo("200100");
    assertThat(second.sync()).containsExactly("3a a unanswered", "620003", "32 a missed");

    RawClient clean = client("robot");
    publishAsBox("a", "no longer wanted", 1);
    assertThat(clean.sync()).isEmpty();
    stranger().admitted(PERSISTENT, "robot");
  }

  @Test
  void retainedMessagesAreFlaggedReplacedAndDeleted() throws IOException {
    RawClient early = client("early").subscribe("r/a", 1);
    RawClient sender = client("sender");
    sender.publish(0x33, "r/a", "old");
    sender.publish(0x33, "r/a", "new");
    sender.publish(0x31, "r/b", "at most once");
    sender.publish(0x31, "r/c", "gone");
    sender.publish(0x31, "r/c", "");
    sender.sync();

    assertThat(early.sync()).containsExactly("32 r/a old", "32 r/a new");
    assertThat(client("late").subscribe("r/#", 2).sync())
        .containsExactly("33 r/a new", "31 r/b at most once");
  }

  @Test
  void overlappingSubscriptionsGiveOneCopyUntilTheyEnd() throws Exception {
    RawClient robot = client("robot").subscribe("a/+", 0).subscribe("a/#", 1);
    publishAsBox("a/b", "first", 2);
    assertThat(robot.take()).hasToString("32 a/b first");
    robot.send(0xa2, 9, "a/#");
    assertThat(robot.sync()).containsExactly("b00009");
    publishAsBox("a/b", "second", 2);
    publishAsBox("a", "third", 2);
    assertThat(robot.sync()).containsExactly("30 a/b second");
  }

  @Test
  void theWillFollowsABreakOrASilenceButNoGoodbye() throws IOException {
    RawClient reader = client("reader").subscribe("will/+", 1);
    stranger().admitted(CLEAN | WILL, "polite", "will/polite", "gone").leave();
    stranger().admitted(CLEAN | RETAINED_WILL_AT_QOS_1, "killed", "will/killed", "gone").close();
    assertThat(reader.take()).hasToString("32 will/killed gone");

    long startNs = System.nanoTime();
    RawClient silent = stranger();
    silent.connect(CLEAN | WILL, 1, "silent", "will/silent", "gone");
    assertThat(reader.take()).hasToString("30 will/silent gone");
    assertThat(System.nanoTime() - startNs).isGreaterThan(1_500_000_000L);
    assertThat(silent.read().hex()).isEqualTo("closed");
    assertThat(client("late").subscribe("#", 1).sync()).containsExactly("33 will/killed gone");
  }

  @Test
  void allThatAClientSentBeforeItHungUpIsPassedOn() throws IOException {
    RawClient reader = client("reader").subscribe("#", 0);
    try (RawClient sender = stranger().admitted(CLEAN | WILL, "sender", "a", "will")) {
      for (int i = 0; i < 5000; i++) {
        sender.publish(0x30, "a", "" + i);
      }
    }
    for (int i = 0; i < 5000; i++) {
      assertThat(reader.take().text()).isEqualTo("" + i);
    }
    assertThat(reader.take().text()).isEqualTo("will");
  }

  @Test
  void aBreachOfTheProtocolEndsOnlyThatConnection() throws Exception {
    RawClient robot = client("robot").subscribe("#", 0);
    List<Object[]> breaches =
        List.of(
            new Object[] {0x10, "MQTT", new byte[] {4, CLEAN}, 0, "twice"},
            new Object[] {0x30, "a/+"},
            new Object[] {0x30, ""},
            new Object[] {0x36, "qos 3", 1},
            new Object[] {0x32, "no id", 0},
            new Object[] {0x82, 1},
            new Object[] {0x82, 1, "qos 3", new byte[] {3}},
            new Object[] {0x20, 0},
            new Object[] {0x00});
    for (Object[] breach : breaches) {
      RawClient client = client("");
      client.send((int) breach[0], List.of(breach).subList(1, breach.length).toArray());
      assertThat(client.read().hex()).as("%s", List.of(breach)).isEqualTo("closed");
    }
    RawClient unannounced = stranger();
    unannounced.publish(0x30, "a", "before CONNECT");
    assertThat(unannounced.read().hex()).isEqualTo("closed");
    assertThat(stranger().connect(PERSISTENT, 0, "")).isEqualTo("200002");
    assertThat(stranger().connect(CLEAN | WILL, 0, "id", "a/#", "")).isEqualTo("closed");
    RawClient newer = stranger();
    newer.send(0x10, "MQTT", new byte[] {5, CLEAN}, 0, new byte[1], "five");
    assertThat(newer.read().hex()).isEqualTo("200001");

    publishAsBox("pose", "1", 0);
    assertThat(robot.sync()).containsExactly("30 pose 1");
  }

  @ParameterizedTest
  @ValueSource(ints = {MqttConnectOptions.MQTT_VERSION_3_1, MqttConnectOptions.MQTT_VERSION_3_1_1})
  void pahoGetsEachQosInOrder(int version) throws Exception {
    BlockingQueue<String> received = new LinkedBlockingQueue<>();
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(version);
    options.setMaxInflight(1000);
    try (MqttClient paho =
        new MqttClient("tcp://127.0.0.1:" + port, "paho", new MemoryPersistence())) {
      paho.connect(options);
      paho.subscribe("ü/+", 2, (topic, message) -> received.add(message.getQos() + " " + message));
      for (int i = 0; i < 12; i++) {
        paho.publish("ü/x", ("n" + i).getBytes(UTF_8), i % 3, false);
        assertThat(received.poll(Processes.PATIENCE.toSeconds(), TimeUnit.SECONDS))
            .isEqualTo(i % 3 + " n" + i);
      }
      paho.disconnect(0);
    }
  }

  @Test
  void mosquittosClientsExchangeARetainedMessageAtQos2() {
    Processes.run(
        "mosquitto_pub", "-h", "127.0.0.1", "-p", port, "-q", 2, "-r", "-t", "a/b", "-m", "hi");
    assertThat(
            Processes.run(
                "mosquitto_sub",
                "-h",
                "127.0.0.1",
                "-p",
                port,
                "-q",
                2,
                "-t",
                "+/#",
                "-C",
                1,
                "-W",
                60,
                "-F",
                "%t %q %r %p"))
        .isEqualTo("a/b 2 1 hi\n");
  }

  @Test
  void filtersMatchAsTheStandardSays() {
    List<String> filters = namesOf("a", "ab", "", "+", "#", "a+", "#b");
    for (String filter : filters) {
      assertThat(TopicFilters.isFilter(filter)).as(filter).isEqualTo(isValidInPaho(filter));
    }
    for (String filter : filters.stream().filter(TopicFilters::isFilter).toList()) {
      String pattern = filter.replace("+", "[^/]*").replace("/#", "(/.*)?").replace("#", ".*");
      for (String topic : namesOf("a", "ab", "")) {
        assertThat(TopicFilters.matches(filter, topic))
            .as("%s and %s", filter, topic)
            .isEqualTo(topic.matches(pattern));
      }
    }
    assertThat(TopicFilters.matches("#", "$SYS/a")).isFalse();
    assertThat(TopicFilters.matches("+/a", "$SYS/a")).isFalse();
    assertThat(TopicFilters.matches("$SYS/#", "$SYS/a")).isTrue();
  }

  /** Returns every name of up to three of these levels. */
  private static List<String> namesOf(String... levels) {
    List<String> names = new ArrayList<>(List.of(levels));
    for (int i = 0; i < levels.length * (1 + levels.length); i++) {
      for (String level : levels) {
        names.add(names.get(i) + "/" + level);
      }
    }
    names.remove("");
    return names;
  }

  private static boolean isValidInPaho(String filter) {
    try {
      MqttTopic.validate(filter, true);
      return true;
    } catch (IllegalArgumentException invalid) {
      return false;
    }
  }
}
