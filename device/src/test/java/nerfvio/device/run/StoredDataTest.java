package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.Released;
import nerfvio.device.control.StateFolder;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.Schemas;
import nerfvio.models.map.MapFile;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A box's maps, reports, recordings and logs, through its routes and commands. */
class StoredDataTest {
  private static final String REPORT = "<title>Survey · nerfvio</title><h1>Survey</h1>é";

  /** A file of each kind that belongs to a map, whose name stands for the star. */
  private static final List<String> COMPANIONS =
      List.of(
          "maps/*.survey.html",
          "maps/*.places.yaml",
          "maps/*.floor-plan",
          "maps/*.floor-plan.json",
          "maps/*.undo/commands.json",
          "history/*.nvmap/1.nvmap",
          "changes/*.json");

  private final HttpClient http = HttpClient.newHttpClient();
  private final ObjectMapper json = new ObjectMapper();

  @TempDir Path folder;
  private Run run;
  private int commands;

  @AfterEach
  void stop() {
    run.close();
  }

  @Test
  void aReportTravelsInsideItsMap() throws Exception {
    Path hall = install("hall");
    String id = MapFile.verify(hall);
    new SurveyReportFile(hall).writeInside(REPORT);
    start();

    byte[] download = ask("GET", "map", "hall", new byte[0]);
    ask("PUT", "map", "Bob’s & Al's", download);
    order("delete_map", "name", "hall");

    assertThat(text("report", "Bob’s & Al's"))
        .contains("<h1>Survey of Bob’s &amp; Al&#39;s.nvmap</h1>é");
    assertThat(files().at("/maps/0/holds_report").asBoolean()).isTrue();
    assertThat(MapFile.verify(folder.resolve("maps/Bob’s & Al's.nvmap"))).isEqualTo(id);
    order("load_map", "name", "Bob’s & Al's");
    download[download.length - 1] ^= 1;
    assertThat(new String(ask("PUT", "map", "torn", download), UTF_8)).contains("section REPT");
  }

  @Test
  void aDamagedMapThatIsUploadedAgainKeepsItsFloorPlanAndAnotherMapDoesNot() throws Exception {
    write("maps/hall.nvmap", "damaged");
    write("maps/hall.floor-plan", "a picture");
    start();

    for (String map : List.of("room", "room", "scan")) {
      assertThat(folder.resolve("maps/hall.floor-plan")).exists();
      send("PUT", "map?name=hall&replace=true", Files.readAllBytes(Released.file(map + ".nvmap")));
    }
    assertThat(folder.resolve("maps").toFile().list()).containsExactly("hall.nvmap");
  }

  @Test
  void aReportOfTheFirstReleaseIsServedFromBesideItsMap() throws Exception {
    Path hall = install("hall");
    Files.writeString(folder.resolve("maps/hall.survey.html"), "<main>old</main>\n");
    start();

    assertThat(text("report", "hall")).isEqualTo("<main>old</main>\n");
    assertThat(files().at("/maps/0").toString())
        .contains("\"has_report\":true,\"holds_report\":false");
    assertThat(hall).hasSameBinaryContentAs(Released.file("room.nvmap"));
  }

  @Test
  void aRenameTakesAlongAllThatBelongsToTheMapAndItsChoice() throws Exception {
    install("hall");
    install("other");
    for (String companion : COMPANIONS) {
      write(companion.replace("*", "hall"), companion);
    }
    write("maps/ward.undo/left-over.nvmap", "of a map that is gone");
    start();
    order("load_map", "name", "hall");

    assertThat(refusal("rename_map", "name", "hall", "new_name", "other")).contains("already");
    assertThat(refusal("rename_map", "name", "hall", "new_name", "../up")).contains("not a path");
    assertThat(refusal("rename_map", "name", "hall", "new_name", "a:b"))
        .contains("letters")
        .doesNotContain("path");
    write("maps/yard.places.yaml", "a person's work");
    assertThat(refusal("rename_map", "name", "hall", "new_name", "yard")).contains("in the way");
    order("rename_map", "name", "hall", "new_name", "ward");

    for (String companion : COMPANIONS) {
      assertThat(folder.resolve(companion.replace("*", "ward"))).hasContent(companion);
    }
    assertThat(allFiles()).noneMatch(name -> name.contains("hall") || name.contains("left-over"));
    assertThat(new StateFolder(folder).activeMapFile(Optional.empty()))
        .contains(folder.resolve("maps/ward.nvmap"));
    assertThat(refusal("delete_map", "name", "ward")).contains("in use");
    order("load_map", "name", "other");
    order("delete_map", "name", "ward");
    assertThat(allFiles()).noneMatch(name -> name.contains("ward"));
  }

  @Test
  void aRecordingIsListedWithItsSizeAndIsInTheWayUntilItIsDeleted() throws Exception {
    write("surveys/hall/mav0/cam0/data/1.png", "12345");
    write("surveys/hall/imu.yaml", "678");
    write("surveys/unbuilt/imu.yaml", "1");
    write("surveys/.pending", "unbuilt\n");
    write("mine/notes", "kept");
    Files.createSymbolicLink(folder.resolve("surveys/linked"), folder.resolve("mine"));
    start();

    JsonNode listed = order("list_recordings").get("recordings");
    assertThat(listed.findValuesAsText("name")).containsExactly("hall", "linked", "unbuilt");
    assertThat(listed.at("/0/bytes").asInt()).isEqualTo(8);
    assertThat(refusal("delete_recording", "name", "unbuilt")).contains("finish or cancel");
    assertThat(refusal("delete_recording", "name", "mine")).contains("no recording");
    order("cancel_survey");
    assertThat(refusal("start_survey", "name", "hall")).contains("delete that recording");
    order("delete_recording", "name", "hall");
    order("delete_recording", "name", "linked");

    assertThat(folder.resolve("surveys")).isEmptyDirectory();
    assertThat(folder.resolve("mine/notes")).hasContent("kept");
  }

  @Test
  void aLogCanBeDeletedOnceItIsComplete() throws Exception {
    write("logs/notes.txt", "mine");
    start("log.dir", folder.resolve("logs").toString());
    run.toEnd();
    JsonNode log = order("list_logs").at("/logs/0");
    String name = log.get("name").asText();

    assertThat(log.get("in_use").asBoolean()).isTrue();
    assertThat(refusal("delete_log", "name", name)).contains("being written");
    assertThat(refusal("delete_log", "name", "notes.txt")).contains("no log");
    order("stop_log");
    assertThat(files().at("/logs/0/bytes").asLong())
        .isEqualTo(Files.size(folder.resolve("logs/" + name)));
    order("delete_log", "name", name);
    assertThat(folder.resolve("logs").toFile().list()).containsExactly("notes.txt");
  }

  @Test
  void aHintOutsideTheMapIsStillTakenAndTheReplySaysSo() throws Exception {
    start("map.path", install("hall").toString());
    String hint =
        "{'id':%d,'command':'set_pose','position':{'x':%s,'y':0,'z':1},'orientation':{'x':0,'y':0,'z':0,'w':1}}";

    JsonNode far = send(json.readTree(hint.formatted(1, "1000").replace('\'', '"')));
    assertThat(far.get("ok").asBoolean()).isTrue();
    assertThat(far.at("/hint/state").asText()).isEqualTo("outside");
    assertThat(far.at("/hint/distance_m").asDouble()).isBetween(995.0, 1005.0);
    assertThat(
            send(json.readTree(hint.formatted(2, "1").replace('\'', '"')))
                .at("/hint/state")
                .asText())
        .isEqualTo("verifying");
  }

  private Path install(String name) throws IOException {
    Path maps = Files.createDirectories(folder.resolve("maps"));
    return Files.copy(Released.file("room.nvmap"), maps.resolve(name + ".nvmap"));
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.writeString(folder.resolve(name), text);
  }

  private List<String> allFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.map(file -> folder.relativize(file).toString()).toList();
    }
  }

  private void start(String... setting) {
    Map<String, String> given =
        new HashMap<>(Map.of("http.port", "0", "device.state_dir", folder.toString()));
    if (setting.length > 0) {
      given.put(setting[0], setting[1]);
    }
    run =
        new Run(
            new Simulation(Scenario.of(Trip.REVISIT, 0.2).withDownsampling(2)).open(),
            Settings.DEFAULT.with(given),
            RunOptions.of(Pace.LOCKSTEP));
  }

  private JsonNode order(String command, String... fields) throws Exception {
    JsonNode reply = send(command, fields);
    assertThat(reply.get("error").isNull()).as(reply.toString()).isTrue();
    return reply;
  }

  private String refusal(String command, String... fields) throws Exception {
    return send(command, fields).get("error").asText();
  }

  private JsonNode send(String name, String... fields) throws Exception {
    ObjectNode command = json.createObjectNode().put("id", ++commands).put("command", name);
    for (int i = 0; i < fields.length; i += 2) {
      command.put(fields[i], fields[i + 1]);
    }
    return send(command);
  }

  private JsonNode send(JsonNode command) throws Exception {
    JsonNode reply = json.readTree(ask("POST", "command", "", command.toString().getBytes(UTF_8)));
    assertThat(Schemas.violations("reply", reply)).isEmpty();
    if (reply.get("ok").asBoolean()) {
      assertThat(Schemas.violations("command", command)).isEmpty();
    }
    return reply;
  }

  private JsonNode files() throws Exception {
    return json.readTree(text("files", ""));
  }

  private String text(String route, String name) throws Exception {
    return new String(ask("GET", route, name, new byte[0]), UTF_8);
  }

  private byte[] ask(String method, String route, String name, byte[] body) throws Exception {
    return send(method, route + "?name=" + URLEncoder.encode(name, UTF_8), body);
  }

  private byte[] send(String method, String route, byte[] body) throws Exception {
    URI address = URI.create(run.pageUrl().orElseThrow() + "api/" + route);
    return http.send(
            HttpRequest.newBuilder(address)
                .method(method, BodyPublishers.ofByteArray(body))
                .build(),
            BodyHandlers.ofByteArray())
        .body();
  }
}
