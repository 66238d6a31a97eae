package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_16;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.SmallMap;
import nerfvio.device.run.Browser.Width;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.models.map.MapReport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** An owner with a browser and no terminal, beside the whole process. */
@Tag("live")
class PageWalkTest {
  private static final String PASSWORD = "open-sesame";

  @TempDir Path folder;
  private int port;

  @BeforeEach
  void choosePortAndPassword() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    Files.writeString(folder.resolve("password"), PASSWORD + "\n");
  }

  @Test
  void fromNoMapThroughASurveyToLocalized() throws IOException {
    try (Browser page = new Browser(folder);
        Box box = new Box(folder)) {
      start(box);
      page.open(url(), Width.PHONE);
      page.awaitText("#state", "Odometry only");
      assertThat(page.text("#reason")).contains("No map is loaded");
      page.awaitText("#camera-caption", "tracked corners");
      page.look("1-no-map");

      page.type("nav [href='#setup']", Keys.ENTER);
      page.type("#examine", Keys.ENTER);
      page.awaitText("#findings", "Survey the site, or upload a map");
      page.type("#survey-name", "../hall", Keys.ENTER);
      page.awaitText("#notice", "not a path");
      page.find("#survey-name").clear();
      page.type("#survey-name", "hall", Keys.ENTER);
      page.awaitText("#survey-note", "Recording hall");
      eventually(() -> areaM2(page) > 1);
      double earlierM2 = areaM2(page);
      eventually(() -> surveyedFrames(box, "hall") > 270);
      assertThat(areaM2(page)).isGreaterThan(earlierM2);
      page.look("2-survey");

      page.resize(Width.DESKTOP);
      page.type("#minutes", "0.2", Keys.ENTER);
      page.awaitText("#survey-note", "Building hall");
      // The build then has the CPU to itself.
      box.unplug();
      eventually(() -> Double.parseDouble(page.find("#built").getDomProperty("value")) > 0);
      page.look("3-build");
      box.kill();
      start(box);
      page.awaitText("#survey-note", "The box was restarted");
      page.click("#finish");
      page.awaitText("#survey-note", "Building hall");
      awaitBuild(page);
      page.awaitText("#origin-note", "hall is in use");
      box.plug();
      page.awaitText("#state", "Localized");
      page.awaitText("#report", "report");
      page.look("4-origin");

      page.click("nav [href='#live']");
      page.awaitText("#plan-note", "hall");
      page.awaitText("#mask-caption", "inliers");
      page.awaitText("#plots", "a fix");
      page.look("5-localized");
      for (String picture : List.of("#space", "#camera", "#render", "#mask")) {
        assertThat(page.colours(picture)).as(picture).isGreaterThan(100);
      }
      assertThat(page.errors()).isEmpty();

      page.open(url() + "api/report?name=hall", Width.DESKTOP);
      page.awaitText("body", "relocalize");
      page.look("5-report");
    }
  }

  /** Nothing is unplugged, restarted or reloaded, and the box runs on beside its build. */
  @Test
  void oneUnbrokenRunFromASurveyToLocalized() throws IOException {
    try (Browser page = new Browser(folder);
        Box box = new Box(folder)) {
      start(box);
      page.open(url() + "#setup", Width.PHONE);
      page.awaitText("#state", "Odometry only");
      page.type("#survey-name", "Anna's hall", Keys.ENTER);
      page.awaitText("#survey-advice", "Look ");
      eventually(() -> surveyedFrames(box, "Anna's hall") > 240);
      assertThat(page.text("#coverage-note"))
          .containsPattern("[1-9]\\.\\d m walked. \\d+ frames recorded, \\d+ dropped");
      page.type("#minutes", "0.1", Keys.ENTER);
      page.awaitText("#survey-note", "Building Anna's hall");
      page.awaitText("#build-left", "left");
      awaitBuild(page);

      page.awaitText("#origin-note", "Anna's hall is in use");
      page.awaitText("#state", "Localized");
      assertThat(box.output()).containsOnlyOnce("The page is at");
      assertThat(page.errors()).isEmpty();
      Path map = box.state().resolve("maps/Anna's hall.nvmap");
      assertThat(MapReport.read(map).orElseThrow()).contains("class=\"verdict ");
    }
  }

  /** A build may take longer than a test's patience, but none of its stages does. */
  private static void awaitBuild(Browser page) {
    while (page.text("#survey-note").startsWith("Building")) {
      String stage = page.text("#build-stage");
      eventually(() -> !page.text("#build-stage").equals(stage) || stage.isEmpty());
    }
  }

  @Test
  void filesHintOriginAndARestart() throws IOException {
    try (Browser page = new Browser(folder);
        Box box = new Box(folder)) {
      String hostile = "<img src=x onerror=alert(1)><script>";
      box.install(hostile);
      start(box);
      page.open(url() + "#files", Width.DESKTOP);
      page.awaitText("#maps", hostile);
      page.find("#upload")
          .sendKeys(Files.writeString(folder.resolve("notes.nvmap"), "some notes").toString());
      page.awaitText("#notice", "notes: it is not a map");
      page.find("#upload")
          .sendKeys(Files.copy(SmallMap.file(), folder.resolve("south hall.nvmap")).toString());
      page.type("[aria-label='Use south hall']", Keys.ENTER);
      page.awaitText("#state", "Localized");
      page.click("#switch-log");
      page.awaitText("#logs", ".mcap");
      page.awaitText("#switch-log", "Stop");
      page.look("6-files");
      page.click("#switch-log");
      page.awaitText("#switch-log", "Start");
      // A busy machine may also have saved the moments before a loss.
      page.click("#logs a[href*='-run.mcap']");
      Path log =
          Folders.list(box.state().resolve("logs")).stream()
              .filter(file -> file.toString().endsWith("-run.mcap"))
              .findFirst()
              .orElseThrow();
      eventually(
          () ->
              Files.exists(folder.resolve(log.getFileName()))
                  && Files.mismatch(folder.resolve(log.getFileName()), log) == -1);

      page.resize(Width.PHONE);
      page.type("#maps [aria-label^=Delete]", Keys.ENTER);
      page.awaitText("#question", hostile);
      page.type("#decline", Keys.ENTER);
      page.click("#maps [aria-label^=Delete]");
      assertThat(box.state().resolve("maps/" + hostile + ".nvmap")).exists();
      page.type("#agree", Keys.ENTER);
      eventually(() -> !page.text("#maps").contains(hostile));
      assertThat(Folders.list(box.state().resolve("maps"))).hasSize(1);

      page.click("nav [href='#live']");
      page.awaitText("#plan-note", "south hall");
      page.drag("#live-plan canvas", 0, -40);
      assertThat(page.find("#hint [name=heading]").getDomProperty("value")).isEqualTo("90.0");
      page.click("#give-hint");
      page.awaitText("#notice", "has the hint");

      page.click("nav [href='#setup']");
      page.type("#origin [name=x]", "-100", Keys.TAB, "0", Keys.ENTER);
      page.click("#agree");
      eventually(() -> Math.abs(shownXM(page) - 100) < 3);

      box.kill();
      page.awaitText("#state", "No connection");
      assertThat(page.text("#pose")).isEmpty();
      page.click("nav [href='#live']");
      page.awaitText("#camera-caption", "no frames");
      page.look("7-stopped");
      start(box);
      page.awaitText("#state", "Localized");
      eventually(() -> Math.abs(shownXM(page) - 100) < 3);
      page.click("nav [href='#incidents']");
      page.awaitText("#incidents", "The process crashed or was killed");
      page.awaitText("#incidents", "south hall · x ");
      page.look("7-incidents");
      page.click("#support");
      eventually(() -> Files.exists(folder.resolve("nerfvio-box-support.zip")));

      levelFitAndUndo(page);
      layAFloorPlan(page);
      assertThat(page.errors()).isEmpty();
    }
  }

  private void levelFitAndUndo(Browser page) throws IOException {
    page.click("nav [href='#setup']");
    page.click("#undo-origin");
    page.click("#agree");
    eventually(() -> !page.text("#pose").isEmpty() && Math.abs(shownXM(page)) < 3);
    page.click("#level-map");
    page.click("#agree");
    page.awaitText("#notice", "along the walls");
    String table =
        "name,map_x,map_y,map_z,x,y,z\nDock,-3,-2,,47,-2,\nDoor,3,-2,,53,-2,\n<b>,3,2,,53,2.4,\n";
    page.find("#points-file")
        .sendKeys(Files.writeString(folder.resolve("points.csv"), table, UTF_16).toString());
    eventually(() -> page.find("#add-point").isEnabled());
    page.type(
        "#point [name=x]",
        "-3",
        Keys.TAB,
        "2",
        Keys.TAB,
        Keys.TAB,
        "47",
        Keys.TAB,
        "2",
        Keys.ENTER);
    page.click("#fit-points");
    page.awaitText("#question", "<b> is left out");
    page.click("#agree");
    eventually(() -> Math.abs(shownXM(page) - 50) < 3);
    assertThat(page.text("#residuals [data-state=fail]")).contains("400.0 mm", "Outlier");
  }

  private void layAFloorPlan(Browser page) throws IOException {
    // The room's walls and table, at 1 cm a pixel and with a margin of 50 cm.
    BufferedImage drawing = new BufferedImage(740, 620, BufferedImage.TYPE_INT_ARGB);
    Graphics2D pen = drawing.createGraphics();
    pen.setColor(Color.BLACK);
    pen.setStroke(new BasicStroke(4));
    pen.drawRect(50, 50, 640, 520);
    pen.drawRect(295, 265, 150, 90);
    pen.drawLine(50, 50, 200, 10);
    Path file = Files.write(folder.resolve("plan.png"), ImageFiles.encodePng(drawing));
    eventually(() -> page.find("#choose-drawing").isEnabled());
    page.find("#drawing-file").sendKeys(file.toString());
    page.awaitText("#drawing-note", "Drag a spot");
    double firstXM = number(page, "#drawing [name=x]");
    page.drag("#drawing-plan canvas", 40, 0);
    eventually(() -> number(page, "#drawing [name=x]") > firstXM + 0.1);
    // The centre goes up about the spot where that drag ended, which turns the drawing clockwise.
    page.awaitText("#drawing-note", "stays where it is");
    page.drag("#drawing-plan canvas", 0, -40);
    eventually(() -> Math.abs(number(page, "#drawing [name=heading]") + 45) < 2);
    page.type(
        "#drawing [name=x]", "46.3", Keys.TAB, "-3.1", Keys.TAB, "0", Keys.TAB, "7.4", Keys.ENTER);
    page.awaitText("#notice", "is placed");
    page.look("8-tied");
  }

  private static double number(Browser page, String field) {
    return Double.parseDouble(page.find(field).getDomProperty("value"));
  }

  private void start(Box box) throws IOException {
    ProcessBuilder run =
        box.command(
            "run",
            "--http=" + port,
            "--set=http.listen_host=127.0.0.1",
            "--set=http.password_file=" + folder.resolve("password"),
            "--set=mqtt.listen_port=0");

    int before = Files.exists(folder.resolve("output")) ? box.output().length() : 0;
    box.start(UsbPort.EMPTY_USB, run);
    eventually(() -> box.output().indexOf("The page is at", before) >= 0);
  }

  private String url() {
    return "http://owner:" + PASSWORD + "@127.0.0.1:" + port + "/";
  }

  private static double areaM2(Browser page) {
    return firstNumber(page.text("#coverage-note"));
  }

  private static double shownXM(Browser page) {
    return firstNumber(page.text("#pose dd"));
  }

  private static double firstNumber(String text) {
    return text.isEmpty() ? 0 : Double.parseDouble(text.substring(0, text.indexOf(' ')));
  }

  private static long surveyedFrames(Box box, String name) {
    return Folders.list(box.state().resolve("surveys/" + name + "/mav0/cam0/data")).size();
  }
}
