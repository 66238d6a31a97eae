package nerfvio.drivers.mqtt;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.Refutation;
import nerfvio.estimator.localization.UnverifiedFix;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.testing.Randoms;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@link FixClient} and {@link FixService}, through a real broker. */
@Tag("slow")
class FixExchangeTest {
  private static final String SITE = "0123456789abcdef";
  private static final String OTHER_SITE = "fedcba9876543210";
  private static final Topics BOX = new Topics("box");
  private static final Camera CAMERA =
      new Camera(128, 64, 90, 91, 63, 31, new Distortion.Equidistant(0.1, 0.2, 0.3, 0.4));
  private static final Se3 GUESS = Randoms.pose(new Random(1));
  private static final PoseCovariance SPREAD = PoseCovariance.isotropic(0.1, 0.2).atLever(Vec3.X);
  private static final FixJob JOB =
      new FixJob(
          CAMERA,
          "nid",
          new FixRequest(
              new CameraFrame(5, new GreyImage(128, 64, new byte[128 * 64])),
              FixRequest.Effort.TRACK,
              Optional.of(GUESS)));

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<AutoCloseable> opened = new ArrayList<>();
  private Mosquitto broker;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    broker = new Mosquitto(folder).start();
  }

  @AfterEach
  void stop() throws Exception {
    for (AutoCloseable part : opened) {
      part.close();
    }
    threads.shutdownNow();
    if (broker != null) {
      broker.close();
    }
  }

  @Test
  void anExchangeThatIsClosedWhileItConnectsStaysClosed() throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      RequestChannel exchange =
          new RequestChannel(
              MqttSettings.DEFAULT.withUrl("mqtt://127.0.0.1:" + silent.getLocalPort()),
              "box",
              List.of(),
              payload -> {});
      exchange.start();
      try (Socket connecting = silent.accept()) {
        assertThat(connecting.getInputStream().read()).isEqualTo(0x10);
        exchange.close();
        eventually(() -> exchange.problem().equals(Optional.of("closed")));
      }
    }
  }

  @Test
  void aRefutationArrivesAsOneAndOffersNoFixToAnOlderBox() {
    List<JsonNode> heard = new CopyOnWriteArrayList<>();
    listen("nerfvio/box/#", heard::add);
    Refutation refutation = new Refutation(match().fix());
    serve(SITE, job -> Optional.of(refutation));

    assertThat(firstAnswer(client(Optional.of(SITE))))
        .isInstanceOf(Refutation.class)
        .usingRecursiveComparison()
        .isEqualTo(refutation);
    eventually(() -> !heard.isEmpty());
    assertThat(heard.get(0).has("fix")).isFalse();
    assertThat(Schemas.violations("fix", heard.get(0))).isEmpty();
  }

  @Test
  void aMatchOutlastsAnotherMapsNoAndArrivesWholeAndBothMessagesFitTheirSchemas() {
    List<JsonNode> heard = new CopyOnWriteArrayList<>();
    listen("nerfvio/#", heard::add);
    List<FixJob> jobs = new CopyOnWriteArrayList<>();
    serve(OTHER_SITE, job -> Optional.empty());
    serve(
        SITE,
        job -> {
          LockSupport.parkNanos(200_000_000);
          jobs.add(job);
          return Optional.of(match());
        });
    FixClient client = client(Optional.empty());

    MapMatch got = (MapMatch) firstAnswer(client);

    assertThat(jobs.get(0))
        .usingRecursiveComparison()
        .ignoringFields("request.frame.stampNs")
        .isEqualTo(JOB);
    assertThat(got).usingRecursiveComparison().isEqualTo(match());
    assertThat(client.report().mapId()).contains(SITE);
    eventually(() -> heard.stream().anyMatch(message -> message.has("fix")));
    assertThat(heard)
        .allSatisfy(
            message ->
                assertThat(
                        Schemas.violations(message.has("image") ? "fix-request" : "fix", message))
                    .isEmpty());
  }

  @Test
  void serversOfTheBoxsMapShareItsRequestsAndOneThatLeavesIsNotMissed() {
    serve(OTHER_SITE, job -> Optional.of(at(9)));
    FixService leaving = serve(SITE, job -> Optional.of(at(1)));
    serve(SITE, job -> Optional.of(at(2)));
    FixClient client = client(Optional.of(SITE));
    Set<FixResponse> answers = new HashSet<>();

    eventually(
        () -> {
          client.ask(JOB).ifPresent(answers::add);
          return answers.size() >= 2;
        });
    assertThat(answers).containsExactlyInAnyOrder(at(1), at(2));

    leaving.close();
    eventually(
        () -> IntStream.range(0, 4).allMatch(i -> client.ask(JOB).equals(Optional.of(at(2)))));
  }

  @Test
  void aReplyThatIsLateRepeatedMalformedOrForAnotherMapIsDropped() throws Exception {
    BlockingQueue<JsonNode> requests = new LinkedBlockingQueue<>();
    RequestChannel server = listen(FixJob.topic(SITE), requests::add);
    FixClient client = client(Optional.of(SITE));
    assertThat(client.ask(JOB)).isEmpty();
    assertThat(client.report().problem().orElseThrow()).contains("no server", SITE);
    JsonNode missed = requests.take();

    Future<Optional<FixResponse>> answer = threads.submit(() -> client.ask(JOB));
    JsonNode open = requests.take();
    UnverifiedFix certain = new UnverifiedFix(new MapFix(GUESS, PoseCovariance.ZERO, SPREAD));
    for (String reply :
        List.of(
            reply(missed, SITE, at(1)),
            reply(open, OTHER_SITE, at(2)),
            "{",
            reply(open, SITE, certain),
            reply(open, SITE, at(3)),
            reply(open, SITE, at(3)))) {
      server.send(BOX.of("fix"), reply);
    }

    assertThat(answer.get()).contains(at(3));
    assertThat(client.ask(JOB)).isEmpty();
    assertThat(client.report().dropped()).isEqualTo(5);
  }

  @Test
  void aBadRequestGetsItsReasonAndTheServerGoesOn() throws InterruptedException {
    serve(SITE, job -> Optional.of(at(1)));
    firstAnswer(client(Optional.of(SITE)));
    List<JsonNode> replies = new CopyOnWriteArrayList<>();
    RequestChannel stranger = listen("nerfvio/stranger/fix", replies::add);
    ObjectNode request = JOB.toJson().put("id", "1").put("image", "AAAA");

    stranger.send(FixJob.topic(SITE), "[]");
    stranger.send(FixJob.topic(SITE), request.put("device_id", "box/command").toString());
    stranger.send(FixJob.topic(SITE), request.put("device_id", "stranger").toString());

    eventually(() -> !replies.isEmpty());
    assertThat(replies.get(0).path("error").asText()).contains("image");
    assertThat(replies.get(0).has("fix")).isFalse();
  }

  private FixService serve(String mapId, Function<FixJob, Optional<? extends FixResponse>> map) {
    FixService service = new FixService(broker.settings(), mapId);
    opened.add(service);
    Future<Long> unused = threads.submit(() -> service.serve(map));
    return service;
  }

  private FixClient client(Optional<String> mapId) {
    FixClient client = new FixClient(broker.settings(), BOX, mapId);
    opened.add(client);
    eventually(() -> client.report().problem().isEmpty());
    return client;
  }

  private RequestChannel listen(String filter, Consumer<JsonNode> receiver) {
    RequestChannel exchange =
        new RequestChannel(
            broker.settings(),
            "test",
            List.of(filter),
            text -> receiver.accept(Json.parseObject(text)));
    opened.add(exchange);
    exchange.start();
    eventually(() -> exchange.problem().isEmpty());
    return exchange;
  }

  private static FixResponse firstAnswer(FixClient client) {
    return Stream.generate(() -> client.ask(JOB))
        .limit(30)
        .flatMap(Optional::stream)
        .findFirst()
        .orElseThrow();
  }

  private static String reply(JsonNode request, String mapId, FixResponse answer) {
    ObjectNode reply = Json.newObject().put("id", request.path("id").asText()).put("map_id", mapId);
    FixResponseJson.put(reply, answer);
    return reply.toString();
  }

  private static UnverifiedFix at(double xM) {
    PoseCovariance spread = PoseCovariance.isotropic(1, 1);
    return new UnverifiedFix(
        new MapFix(new Se3(So3.IDENTITY, new Vec3(xM, 0, 0)), spread, spread)
            .plus(PoseCovariance.ZERO, spread.times(2)));
  }

  private static MapMatch match() {
    float[] depthM = new float[32 * 16];
    depthM[7] = 2.5f;
    return new MapMatch(
        new MapFix(GUESS, SPREAD, SPREAD.times(2)),
        Collections.nCopies(20, new Vec2(3, 4.5)),
        0.8,
        0.7,
        1.5,
        "hint",
        new CoarseRender(
            GUESS, 4, new GreyImage(32, 16, new byte[32 * 16]), new DepthImage(32, 16, depthM)),
        new ChangeMask(2, 1, 32, new boolean[] {false, true}));
  }
}
