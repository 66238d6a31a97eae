package nerfvio.device.run;

import static nerfvio.device.report.ReportFixtures.circle;
import static nerfvio.device.report.ReportFixtures.estimate;
import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import nerfvio.device.report.Report;
import nerfvio.device.run.Browser.Finger;
import nerfvio.device.run.Browser.Width;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** The page under a mouse and under fingers, and when the box fails it. The camera stays off. */
@Tag("live")
class PageHandlingTest {
  private static final String PLAN = "#origin-plan canvas";
  private static final Finger UPWARDS = new Finger(0, 0, 0, -100);

  /** Counts the labels that leave their card, or touch the next one. */
  private static final String CLIPPED_LABELS =
      """
      const labels = [...document.querySelectorAll(".plot text")].filter(e => e.getBoundingClientRect().width > 0);
      const boxes = labels.map(e => e.getBoundingClientRect());
      return boxes.length < 10 ? -1 : boxes.filter((box, i) => {
        const card = labels[i].closest("section").getBoundingClientRect();
        const next = boxes[i + 1];
        return box.left < card.left || box.right > card.right
            || (next?.top === box.top && next.left > box.left && next.left < box.right);
      }).length;
      """;

  @TempDir Path folder;

  @Test
  void fromADamagedMapToAChangedPassword() throws IOException {
    Path password = Files.writeString(folder.resolve("password"), "open-sesame\n");
    try (Browser page = new Browser(folder);
        Box box = new Box(folder)) {
      box.install("hall");
      Files.writeString(box.state().resolve("maps/torn.nvmap"), "NVMAP\r\n\0\0\0\0\2SITE");
      Files.writeString(box.state().resolve("active-map"), "torn\n\n");
      Files.write(
          Files.createDirectories(box.state().resolve("surveys/old/mav0")).resolve("frame.png"),
          new byte[1_200_000]);
      box.unplug();
      box.start(
          UsbPort.EMPTY_USB,
          box.command(
              "run",
              "--http=0",
              "--set=http.listen_host=127.0.0.1",
              "--set=http.password_file=" + password,
              "--set=device.warm_up_s=0",
              "--set=mqtt.listen_port=0"));
      page.open(box.awaitPageUrl().replace("//", "//owner:open-sesame@"), Width.DESKTOP);
      page.awaitText("#plan-note", "torn.nvmap: the map is damaged");

      page.click("nav [href='#files']");
      page.awaitText("#recordings", "1.2 MB");
      page.click("[aria-label='Use hall']");
      page.look("10-files");
      page.click("#recordings [aria-label='Delete old']");
      page.click("#agree");
      eventually(() -> !Files.exists(box.state().resolve("surveys/old")));

      page.click("nav [href='#setup']");
      eventually(() -> page.find("#set-origin").isEnabled());
      withAMouse(page);
      withFingers(page);
      largeNumbersAndLonePointsAreShown(page);
      aCommandTimesOut(page);

      Files.writeString(password, "another-password\n");
      page.awaitText("#state", "Logged out");
      assertThat(page.text("#banner")).contains("Log in again").doesNotContain("stopped");
      assertThat(page.errors()).isEmpty();
    }
  }

  @Test
  void aReportsLabelsFitAtAnyWidthInTheCoordinatesOfANationalGrid() throws IOException {
    Se3 gridFromRoom = new Se3(So3.IDENTITY, new Vec3(-412_345, 5_412_345, 300));
    List<PoseEstimate> poses =
        IntStream.range(0, 700)
            .mapToObj(i -> estimate(i, gridFromRoom.times(circle(i)), LocalizationState.LOCALIZED))
            .toList();
    Path report = folder.resolve("report.html");
    new Report("far").poses(poses).write(report);
    try (Browser page = new Browser(folder)) {
      page.open(report.toUri().toString(), Width.DESKTOP);
      page.look("13-far-report");
      for (Width width : Width.values()) {
        page.resize(width);
        assertThat(page.number(CLIPPED_LABELS)).as(width.name()).isZero();
      }
    }
  }

  /** No simulated box is this far out or this slow, so the page is told of one. */
  private static void largeNumbersAndLonePointsAreShown(Browser page) throws IOException {
    page.run(
        """
        const json = Response.prototype.json;
        const camera = {position: [-412345.67, -5412345.67, -1234.5], orientation: [0, 0, 0, 1]};
        Response.prototype.json = async function () {
          const body = await json.call(this);
          if (body?.device_id) body.pose = {...camera, camera, covariance_xy: [1, 0, 1], rms_m: 4};
          if (body?.latency_ms) body.latency_ms[60] = 12345;
          return body;
        };
        """);
    page.resize(Width.SMALL_PHONE);
    page.awaitText("#pose", "-5412345.67 m");
    assertThat(
            page.number(
                "return [...document.querySelectorAll('#pose dd')].filter(e => e.scrollWidth > e.clientWidth).length"))
        .isZero();
    eventually(
        () -> page.pixels("#plots figure", colour -> colour.getBlue() > colour.getRed() + 120) > 4);
    page.look("12-far");
  }

  private static void withAMouse(Browser page) {
    Vec2 spotM = click(page, 80, 40);
    double fittedM = click(page, 180, 40).minus(spotM).x();
    page.wheel(PLAN, 80, 40, -200);
    assertNear(click(page, 80, 40), spotM);
    assertThat(click(page, 180, 40).minus(spotM).x()).isCloseTo(fittedM / 2, within(0.02));
    assertNear(click(page, 80, 40), spotM);
    page.click("#origin-plan [aria-label='Zoom in']");
    assertNear(click(page, 80, 40), spotM);

    page.shiftDrag(PLAN, -50, 30);
    assertNear(marked(page), spotM);
    assertNear(click(page, 30, 70), spotM);
    page.press(Keys.ARROW_LEFT);
    assertNear(click(page, 70, 70), spotM);
    page.click("#origin-plan [aria-label^=Pan]");
    page.drag(PLAN, -70, -70);
    assertNear(click(page, 0, 0), spotM);

    page.press(Keys.ESCAPE);
    assertThat(page.value("#origin [name=x]")).isEmpty();
    page.click("#origin-plan [aria-label^=Fit]");
    assertNear(click(page, 80, 40), spotM);
    page.press(Keys.ESCAPE);
  }

  private static void withFingers(Browser page) throws IOException {
    page.resize(Width.PHONE);
    page.useFingers();
    page.type("#origin [name=x]", "0.25", Keys.TAB, "-1.5", Keys.TAB, "30");
    for (String plan : List.of(PLAN, "#points-plan canvas", "#coverage canvas")) {
      assertThat(page.touch(plan, 0, UPWARDS)).as(plan).isPositive();
    }
    page.touch(PLAN, 0, new Finger(0, 0, -80, 5));
    assertThat(page.value("#point [name=x]")).isEmpty();
    page.click("#set-origin");
    page.awaitText("#question", "x 0.250 m, y -1.500 m, heading 30.0°");
    page.click("#decline");

    Vec2 middleM = tap(page, 0, 0);
    double fittedM = tap(page, 60, 0).minus(middleM).x();
    assertThat(fittedM).isBetween(0.5, 2.0);
    assertThat(page.touch(PLAN, 0, new Finger(-30, 0, -60, -50), new Finger(30, 0, 60, -50)))
        .isZero();
    assertNear(tap(page, 0, -50), middleM);
    assertThat(tap(page, 60, -50).minus(middleM).x()).isCloseTo(fittedM / 2, within(0.03));
    assertThat(page.touch(PLAN, 0.7, UPWARDS)).isZero();
    assertThat(page.value("#origin [name=heading]")).isEqualTo("90.0");
    page.look("11-zoomed");

    page.click("nav [href='#live']");
    assertThat(page.touch("#live-plan canvas", 0, UPWARDS)).isPositive();
    assertThat(page.value("#hint [name=x]")).isEmpty();
  }

  private static void aCommandTimesOut(Browser page) {
    page.run(
        "const timeout = AbortSignal.timeout; AbortSignal.timeout = (ms) => timeout.call(AbortSignal, Math.min(ms, 2500))");
    page.hang("*/api/command");
    page.click("#relocalize");
    page.awaitText("#notice", "did not answer in time");
    assertThat(page.find("#relocalize").getDomAttribute("aria-disabled")).isNull();
  }

  private static Vec2 click(Browser page, int rightPx, int downPx) {
    page.clickAt(PLAN, rightPx, downPx);
    return marked(page);
  }

  private static Vec2 tap(Browser page, int rightPx, int downPx) {
    page.touch(PLAN, 0, new Finger(rightPx, downPx, rightPx, downPx));
    return marked(page);
  }

  private static Vec2 marked(Browser page) {
    return new Vec2(
        Double.parseDouble(page.value("#origin [name=x]")),
        Double.parseDouble(page.value("#origin [name=y]")));
  }

  private static void assertNear(Vec2 foundM, Vec2 wantedM) {
    assertThat(foundM.minus(wantedM).norm()).isLessThan(0.03);
  }
}
