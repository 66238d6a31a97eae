package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.awt.Color;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.run.Browser.Width;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** The shared map's room stands twice in one map, so only a hint can say which the box is in. */
@Tag("live")
class PageHintTest {
  private static final Vec3 TO_TWIN_M = Vec3.X.times(20);
  private static final String PLAN = "#live-plan canvas";

  @TempDir Path folder;

  @Test
  void aClickOnThePlanChoosesBetweenTwinRooms() throws IOException {
    try (Mosquitto broker = new Mosquitto(folder).start();
        Client client = new Client(broker);
        Browser page = new Browser(folder);
        Box box = new Box(folder)) {
      Path twins = Files.createDirectories(box.state().resolve("maps")).resolve("twins.nvmap");
      Mapping.write(twinRooms(), twins);
      box.run(broker, "--http=0", "--map=" + twins);
      page.open(box.awaitPageUrl(), Width.DESKTOP);
      page.awaitText("#plan-note", "The map is twins");
      client.awaitStatus(now -> now.path("map_requests").asInt() > 5);
      assertThat(client.poses("/pose")).isEmpty();
      List<Double> planTopsPx = planTopsPx(page);

      page.type("#hint [name=x]", "1000", Keys.TAB, "0", Keys.ENTER);
      page.awaitText("#notice", "Outside the map: x 1000.000 m");
      page.awaitText("#hint-note", "Outside the map");

      hintAndExpect(page, client, Vec3.ZERO);
      client.assertNoWrongPose(Se3.IDENTITY);
      page.awaitText("#state", "Localized");
      assertThat(planTopsPx(page)).isEqualTo(planTopsPx);

      page.click("#relocalize");
      page.awaitText("#state", "Lost");
      assertThat(page.text("#hint-note")).isEmpty();
      hintAndExpect(page, client, TO_TWIN_M);
      page.look("9-twins");

      theMarkerIn3dHasTheStatesColour(page);
      aRenameLeavesThePosesAlone(page, client, box);
      assertThat(page.errors()).isEmpty();
    }
  }

  /** Clicks where the box truly is, in one of the rooms. It must then be localized in that room. */
  private static void hintAndExpect(Browser page, Client client, Vec3 toRoomM) {
    page.clickAt(PLAN, 100, 0);
    double rightM = Double.parseDouble(page.value("#hint [name=x]"));
    page.clickAt(PLAN, 0, 0);
    double middleXM = Double.parseDouble(page.value("#hint [name=x]"));
    double middleYM = Double.parseDouble(page.value("#hint [name=y]"));
    double pxPerM = 100 / (rightM - middleXM);
    // The box moves on while the browser is clicked.
    PoseEstimate now = client.last("/odom");
    Vec3 placeM =
        Box.truth(now.withStamp(now.stampNs() + Nanos.ofSeconds(1.5))).translation().plus(toRoomM);
    page.clickAt(
        PLAN, (int) ((placeM.x() - middleXM) * pxPerM), (int) ((middleYM - placeM.y()) * pxPerM));
    page.click("#give-hint");
    page.awaitText("#hint-note", "Found there");

    client.awaitMore("/pose", 3);
    eventually(() -> client.last("/pose").state() == LocalizationState.LOCALIZED);
    PoseEstimate pose = client.last("/pose");
    Vec3 truthM = Box.truth(pose).translation().plus(toRoomM);
    assertThat(pose.parentFromChild().translation().minus(truthM).norm()).isCloseTo(0, within(0.1));
  }

  /** A box cannot be kept coasting, so the page is told that it is. */
  private static void theMarkerIn3dHasTheStatesColour(Browser page) throws IOException {
    eventually(() -> page.pixels("#space", PageHintTest::isGreen) > 0);
    page.run(
        """
        const json = Response.prototype.json;
        Response.prototype.json = async function () {
          const body = await json.call(this);
          if (body?.status?.state === "localized" && !window.isHonest) body.status.state = "coasting";
          return body;
        };
        """);
    page.awaitText("#state", "Coasting");
    eventually(() -> page.pixels("#space", colour -> colour.getRed() > colour.getBlue() + 100) > 0);
    assertThat(page.pixels("#space", PageHintTest::isGreen)).isZero();
    page.run("window.isHonest = true");
  }

  private static void aRenameLeavesThePosesAlone(Browser page, Client client, Box box) {
    int resets = client.last("/pose").resetCounter();
    page.click("nav [href='#files']");
    page.click("[aria-label='Rename twins']");
    page.type("#answer", "Anna's ward", Keys.ENTER);
    page.awaitText("#maps-note", "Anna's ward is in use");
    client.awaitMore("/pose", 10);
    client.awaitState("localized", "");
    assertThat(client.last("/pose").resetCounter()).isEqualTo(resets);
    assertThat(box.state().resolve("maps").toFile().list()).containsExactly("Anna's ward.nvmap");
  }

  private static boolean isGreen(Color colour) {
    return colour.getGreen() > colour.getRed() + 100 && colour.getGreen() > colour.getBlue() + 40;
  }

  private static List<Double> planTopsPx(Browser page) {
    return Stream.of(Width.SMALL_PHONE, Width.PHONE, Width.DESKTOP)
        .map(
            width -> {
              page.resize(width);
              return page.number(
                  "return arguments[0].getBoundingClientRect().top + scrollY", page.find(PLAN));
            })
        .toList();
  }

  private static SiteMap twinRooms() {
    SiteMap room = MapFile.read(SmallMap.file());
    SiteMap twin = room.movedBy(new Se3(So3.IDENTITY, TO_TWIN_M));
    return new SiteMap(List.of(room.tiles().get(0), twin.tiles().get(0)));
  }
}
