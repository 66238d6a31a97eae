package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import nerfvio.device.Released;
import nerfvio.device.SmallMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The page's server, asked byte by byte as no browser would. */
class PageRoutesTest {
  private static final String LOGIN =
      "Authorization: Basic " + Base64.getEncoder().encodeToString("any:sé:same".getBytes(UTF_8));
  private static final List<String> ROUTES =
      List.of(
          "GET /",
          "GET /assets/main.js",
          "GET /api/live",
          "GET /api/history",
          "GET /api/preview",
          "GET /api/coverage",
          "GET /api/scene",
          "GET /api/files",
          "GET /api/map?name=a",
          "GET /api/report?name=a",
          "GET /api/log?name=a",
          "PUT /api/map?name=a",
          "POST /api/command",
          "POST /api/doctor",
          "GET /api/floor-plan",
          "PUT /api/floor-plan",
          "DELETE /api/floor-plan",
          "GET /api/floor-plan-image",
          "PUT /api/floor-plan-image",
          "GET /metrics",
          "GET /healthz",
          "GET /api/incidents",
          "GET /api/support",
          "GET /nothing");

  @TempDir Path folder;
  private Run run;

  private record Answer(int status, String head, byte[] body) {
    String text() {
      return new String(body, UTF_8);
    }
  }

  @AfterEach
  void stop() {
    if (run != null) {
      run.close();
    }
  }

  @Test
  void withAPasswordEveryRouteNeedsIt() throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "\uFEFFsé:same\r\n");
    start("http.password_file", password.toString(), "http.listen_host", "127.0.0.1");
    for (String route : ROUTES) {
      assertThat(ask(route).status).as(route).isEqualTo(401);
      for (String wrong : List.of("Basic YW55Om5v", "Basic !", "Basic", "Bearer x")) {
        assertThat(ask(route, "Authorization: " + wrong).status).as(route).isEqualTo(401);
      }
    }
    assertThat(ask("GET /").head).contains("WWW-Authenticate: Basic");
    assertThat(ask("GET /api/files", LOGIN).status).isEqualTo(200);
  }

  @Test
  void withNoneItKeepsToLoopback() {
    start();
    String listener =
        String.format("0100007F:%04X 0000", URI.create(run.pageUrl().orElseThrow()).getPort());
    assertThat(Processes.run("cat", "/proc/net/tcp", "/proc/net/tcp6")).contains(listener);
    assertThatThrownBy(() -> start("http.listen_host", "0.0.0.0"))
        .hasMessageContaining("needs http.password_file");
  }

  @Test
  void aTakenPortIsBadInput() {
    start();
    String port = Integer.toString(URI.create(run.pageUrl().orElseThrow()).getPort());
    assertThatThrownBy(() -> start("http.port", port))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("cannot listen on 127.0.0.1:" + port);
  }

  @Test
  void otherSitesAndOtherNamesAreRefused() throws IOException {
    start("http.names", "Box.Example");
    for (String route : ROUTES) {
      for (String header :
          List.of(
              "Host: evil.example",
              "Host: 192.0.2.7",
              "Host: 127.0.0.1.evil.example",
              "Origin: http://evil.example",
              "Origin: null",
              "Origin: http://localhost:1",
              "Sec-Fetch-Site: cross-site",
              "Sec-Fetch-Site: same-site")) {
        assertThat(ask(route, header).status).as(route + " " + header).isEqualTo(403);
      }
    }
    assertThat(
            ask("GET /api/files", "Host: box.example:80", "Origin: http://box.example:80").status)
        .isEqualTo(200);
    assertThat(ask("GET /", "Host: [::1]:80").status).isEqualTo(200);
    Answer linked = ask("GET /", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Mode: navigate");
    assertThat(linked.status).isEqualTo(200);
    assertThat(linked.head).contains("frame-ancestors 'none'");
  }

  @Test
  @Tag("slow")
  void noNameLeavesItsFolder() throws IOException {
    Files.copy(SmallMap.file(), folder.resolve("x.nvmap"));
    Files.createDirectories(folder.resolve("maps"));
    Files.writeString(Files.createDirectories(folder.resolve("logs")).resolve("notes.txt"), "mine");
    start();
    for (String route :
        List.of(
            "GET /api/map?name=../x",
            "GET /api/report?name=..%2Fx",
            "GET /api/log?name=../x.nvmap",
            "GET /api/log?name=notes.txt",
            "PUT /api/map?name=../y",
            "PUT /api/map?name=%3Cscript%3E",
            "PUT /api/map?name=a%00",
            "PUT /api/map")) {
      assertThat(ask(route).status).as(route).isEqualTo(400);
    }
    assertThat(ask("GET /assets/..%2Freport%2Freport.css").status).isEqualTo(404);
    assertThat(command("delete_map", "../x").status).isEqualTo(400);
    assertThat(Folders.list(folder))
        .extracting(file -> file.getFileName().toString())
        .containsExactly("logs", "maps", "x.nvmap");
    assertThat(folder.resolve("maps")).isEmptyDirectory();
  }

  @Test
  @Tag("slow")
  void anUploadReplacesNothingUnlessItIsWholeAndMeantTo() throws IOException {
    byte[] map = Files.readAllBytes(SmallMap.file());
    byte[] damaged = map.clone();
    damaged[map.length / 2] ^= 1;
    start();

    assertThat(send("PUT /api/map?name=hall", map, map.length).status).isEqualTo(200);
    assertThat(ask("PUT /api/map?name=hall").text()).contains("already");
    assertThat(send("PUT /api/map?name=hall&replace=true", damaged, map.length).text())
        .contains("hall: the map is damaged");
    assertThat(
            send("PUT /api/map?name=hall&replace=true", Arrays.copyOf(map, 1000), map.length)
                .status)
        .isNotEqualTo(200);
    assertThat(command("load_map", "hall").status).isEqualTo(200);
    assertThat(ask("PUT /api/map?name=hall&replace=true").text()).contains("in use");
    assertThat(command("delete_map", "hall").text()).contains("in use");

    assertThat(ask("GET /api/map?name=hall").body).isEqualTo(map);
    assertThat(folder.resolve("maps").toFile().list()).containsExactly("hall.nvmap");
  }

  @Test
  @Tag("slow")
  void anOriginMovesOnceForEachIdEvenAfterARestartAndTheFloorPlanGoesWithIt() throws IOException {
    Path map =
        Files.copy(
            SmallMap.file(), Files.createDirectories(folder.resolve("maps")).resolve("hall.nvmap"));
    String pose = "'position':{'x':%d,'y':0,'z':0},'orientation':{'x':0,'y':0,'z':0,'w':1}";
    String shift =
        "{'id':7,'command':'set_origin','from':{"
            + pose.formatted(0)
            + "},"
            + pose.formatted(10)
            + "}";
    byte[] png = ImageFiles.encodePng(new GreyImage(2, 1, new byte[2]));
    String upload = "PUT /api/floor-plan-image?corners=1,2,0,5,2,0";
    start("map.path", map.toString());
    assertThat(send(upload, new byte[99], 99).text()).contains("not a PNG or JPEG");
    assertThat(send(upload, png, png.length).status).isEqualTo(200);
    assertThat(ask("PUT /api/floor-plan?corners=1,2,0,x,2,0").status).isEqualTo(400);

    assertThat(command(shift).text()).contains("\"ok\":true").doesNotContain("repeated");
    String movedId = MapFile.verify(map);
    assertThat(command(shift).text()).contains("\"repeated\":true");
    run.close();
    start("map.path", map.toString());
    assertThat(command(shift).text()).contains("\"repeated\":true");
    assertThat(MapFile.verify(map)).isEqualTo(movedId);
    assertThat(leftEdgeM()).isCloseTo(11, within(1e-9));

    assertThat(command("{'id':8,'command':'undo_origin'}").status).isEqualTo(200);
    assertThat(command("{'id':9,'command':'undo_origin'}").text()).contains("nothing to undo");
    assertThat(Files.mismatch(map, SmallMap.file())).isEqualTo(-1);
    assertThat(leftEdgeM()).isCloseTo(1, within(1e-9));
    assertThat(ask("GET /api/floor-plan-image").body).isEqualTo(png);
    assertThat(ask("DELETE /api/floor-plan").status).isEqualTo(200);
    assertThat(ask("GET /api/floor-plan").text()).isEqualTo("null");
  }

  private double leftEdgeM() throws IOException {
    return new ObjectMapper().readTree(ask("GET /api/floor-plan").body).at("/left/0").asDouble();
  }

  @Test
  void aNameThatEndsLikeAFileIsAnotherMap() throws IOException {
    Path maps = Files.createDirectories(folder.resolve("maps"));
    Files.createFile(maps.resolve("b.nvmap"));
    Files.createFile(maps.resolve("b.nvmap.nvmap"));
    start();
    assertThat(ask("GET /api/files").text()).contains("\"b\"", "\"b.nvmap\"");
    assertThat(command("delete_map", "b.nvmap").status).isEqualTo(200);
    assertThat(maps.toFile().list()).containsExactly("b.nvmap");
  }

  @Test
  void whatIsTooLargeIsRefusedBeforeItIsSent() throws IOException {
    start("http.max_upload_mb", "1");
    assertThat(send("PUT /api/map?name=hall", new byte[0], 1_000_001).status).isEqualTo(413);
    assertThat(send("POST /api/command", new byte[5000], 10_000_000).text())
        .contains("longer than 4096 bytes");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void everyReleasedRouteIsStillThere() throws IOException {
    start();
    assertThat(ask("GET /api/none").status).isEqualTo(404);
    for (String route : Released.lines("routes.txt")) {
      assertThat(ask(route).status).as(route).isIn(200, 400, 503);
    }
    assertThat(ask("GET /api/log?name=none").text()).contains("there is no log");
    assertThat(ask("GET /api/files").text()).contains("\"maps\":[", "\"logs\":[", "max_upload_mb");
  }

  @Test
  void aPreviewIsEncodedOnlyWhenSomebodyAsks() throws IOException, InterruptedException {
    start();
    assertThat(run.toEnd().path("previews_encoded").asInt(-1)).isZero();
    assertThat(ask("GET /api/preview").text()).contains("\"camera\":");
    assertThat(ask("GET /api/history").text()).contains("\"odom_trail\":[[");
  }

  private void start(String... settings) {
    Map<String, String> given =
        new HashMap<>(Map.of("http.port", "0", "device.state_dir", folder.toString()));
    for (int i = 0; i < settings.length; i += 2) {
      given.put(settings[i], settings[i + 1]);
    }
    run =
        new Run(
            new Simulation(Scenario.of(Trip.REVISIT, 2).withDownsampling(2)).open(),
            Settings.DEFAULT.with(given),
            RunOptions.of(Pace.LOCKSTEP));
  }

  private Answer command(String command, String name) throws IOException {
    return command("{'id':1,'command':'" + command + "','name':'" + name + "'}");
  }

  private Answer command(String singleQuoted) throws IOException {
    byte[] json = singleQuoted.replace('\'', '"').getBytes(UTF_8);
    return send("POST /api/command", json, json.length);
  }

  private Answer ask(String route, String... headers) throws IOException {
    return send(route, new byte[0], 0, headers);
  }

  private Answer send(String route, byte[] body, long statedBytes, String... headers)
      throws IOException {
    List<String> lines =
        new ArrayList<>(List.of(route + " HTTP/1.0", "Content-Length: " + statedBytes));
    lines.addAll(List.of(headers));
    if (lines.stream().noneMatch(line -> line.startsWith("Host:"))) {
      lines.add("Host: localhost");
    }
    try (Socket socket =
        new Socket(
            InetAddress.getLoopbackAddress(), URI.create(run.pageUrl().orElseThrow()).getPort())) {
      socket.setSoTimeout((int) Processes.PATIENCE.toMillis());
      socket.getOutputStream().write((String.join("\r\n", lines) + "\r\n\r\n").getBytes(UTF_8));
      socket.getOutputStream().write(body);
      if (body.length < statedBytes) {
        socket.shutdownOutput();
      }
      byte[] all = socket.getInputStream().readAllBytes();
      String text = new String(all, ISO_8859_1);
      int split = text.indexOf("\r\n\r\n");
      return new Answer(
          Integer.parseInt(text.substring(9, 12)),
          text.substring(0, split),
          Arrays.copyOfRange(all, split + 4, all.length));
    }
  }
}
