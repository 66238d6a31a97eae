package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.Color;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import javax.imageio.ImageIO;
import nerfvio.estimator.testing.Prerequisites;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.interactions.WheelInput.ScrollOrigin;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium on the box's page. Its screenshots go to {@code target/screenshots}. */
final class Browser implements AutoCloseable {
  enum Width {
    SMALL_PHONE(320, 640),
    PHONE(390, 844),
    DESKTOP(1280, 1020);

    final int widePx;
    final int highPx;

    Width(int widePx, int highPx) {
      this.widePx = widePx;
      this.highPx = highPx;
    }
  }

  private static final int TOUCH_STEPS = 5;

  private final ChromeDriver chromium;
  private Width width;

  Browser(Path folder) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Prerequisites.tool("chromium").toFile())
            .addArguments(
                "--headless",
                "--hide-scrollbars",
                "--enable-unsafe-swiftshader",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .setExperimentalOption(
                "prefs", Map.of("download.default_directory", folder.toString()));
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability("goog:loggingPrefs", Map.of("browser", "SEVERE"));
    chromium =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(Prerequisites.tool("chromedriver").toFile())
                .build(),
            options);
  }

  void open(String url, Width first) {
    resize(first);
    chromium.get(url);
  }

  void resize(Width wanted) {
    width = wanted;
    chromium.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of(
            "width",
            width.widePx,
            "height",
            width.highPx,
            "deviceScaleFactor",
            1,
            "mobile",
            false));
  }

  WebElement find(String selector) {
    eventually(() -> !chromium.findElements(By.cssSelector(selector)).isEmpty());
    return chromium.findElement(By.cssSelector(selector));
  }

  /** Returns the text of every visible element that matches. */
  String text(String selector) {
    return (String)
        chromium.executeScript(
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility()).map(e => e.innerText).join('\\n')",
            selector);
  }

  void awaitText(String selector, String words) {
    eventually(() -> text(selector).contains(words));
  }

  void click(String selector) {
    usable(selector).click();
  }

  /** Reaches a control by the Tab key alone, and types there. */
  void type(String selector, CharSequence... keys) {
    WebElement control = usable(selector);
    for (int presses = 0; !chromium.switchTo().activeElement().equals(control); presses++) {
      assertThat(presses).as("Tab presses to reach " + selector).isLessThan(90);
      new Actions(chromium).sendKeys(Keys.TAB).perform();
    }
    new Actions(chromium).sendKeys(keys).perform();
  }

  /** Drags from the element's centre. */
  void drag(String selector, int rightPx, int downPx) {
    new Actions(chromium)
        .clickAndHold(centred(selector))
        .moveByOffset(rightPx, downPx)
        .release()
        .perform();
  }

  /** Clicks so far from the element's centre. */
  void clickAt(String selector, int rightPx, int downPx) {
    new Actions(chromium).moveToElement(centred(selector), rightPx, downPx).click().perform();
  }

  /** Drags from the element's centre, with Shift held. */
  void shiftDrag(String selector, int rightPx, int downPx) {
    WebElement element = centred(selector);
    new Actions(chromium)
        .keyDown(Keys.SHIFT)
        .clickAndHold(element)
        .moveByOffset(rightPx, downPx)
        .release()
        .keyUp(Keys.SHIFT)
        .perform();
  }

  /** Turns the wheel so far from the element's centre. */
  void wheel(String selector, int rightPx, int downPx, int turnPx) {
    new Actions(chromium)
        .scrollFromOrigin(ScrollOrigin.fromElement(centred(selector), rightPx, downPx), 0, turnPx)
        .perform();
  }

  void press(CharSequence key) {
    new Actions(chromium).sendKeys(key).perform();
  }

  /** One finger's way across the screen, from an element's centre. */
  record Finger(int fromRightPx, int fromDownPx, int toRightPx, int toDownPx) {}

  /** Gives the browser a touch screen. */
  void useFingers() {
    chromium.executeCdpCommand(
        "Emulation.setTouchEmulationEnabled", Map.of("enabled", true, "maxTouchPoints", 2));
  }

  /**
   * Touches the screen, rests, moves and lets go. The browser itself decides whether that scrolls.
   * The events carry their own times, so a busy machine does not turn a swipe into a rest.
   *
   * @return how far the page has scrolled down
   */
  long touch(String selector, double restS, Finger... fingers) {
    WebElement element = centred(selector);
    double middleX =
        number("const r = arguments[0].getBoundingClientRect(); return r.x + r.width / 2", element);
    double middleY =
        number(
            "const r = arguments[0].getBoundingClientRect(); return r.y + r.height / 2", element);
    double scrolledPx = number("return scrollY");
    double startS = System.currentTimeMillis() / 1e3 - restS;
    for (int step = 0; step <= TOUCH_STEPS; step++) {
      double share = step / (double) TOUCH_STEPS;
      List<Map<String, Object>> points = new ArrayList<>();
      for (Finger finger : fingers) {
        points.add(
            Map.of(
                "id", points.size(),
                "x", middleX + finger.fromRightPx + share * (finger.toRightPx - finger.fromRightPx),
                "y", middleY + finger.fromDownPx + share * (finger.toDownPx - finger.fromDownPx)));
      }
      dispatchTouch(
          step == 0 ? "touchStart" : "touchMove",
          points,
          step == 0 ? startS : startS + restS + 0.01 * step);
    }
    // A finger that stops before it lifts does not fling the page.
    dispatchTouch("touchEnd", List.of(), startS + restS + 0.3);
    double restingPx;
    do {
      restingPx = number("return scrollY");
      awaitPaint();
    } while (number("return scrollY") != restingPx);
    return Math.round(restingPx - scrolledPx);
  }

  /** Leaves every request to these addresses unanswered, as a network that hangs does. */
  void hang(String urlPattern) {
    chromium.executeCdpCommand(
        "Fetch.enable", Map.of("patterns", List.of(Map.of("urlPattern", urlPattern))));
  }

  /** Runs a script in the page, and returns the number that it gives. */
  double number(String script, Object... arguments) {
    return ((Number) chromium.executeScript(script, arguments)).doubleValue();
  }

  void run(String script) {
    chromium.executeScript(script);
  }

  /** A field's value. */
  String value(String selector) {
    return find(selector).getDomProperty("value");
  }

  /** How many of an element's pixels pass a test. */
  long pixels(String selector, Predicate<Color> test) throws IOException {
    return Arrays.stream(rgbOf(selector)).mapToObj(Color::new).filter(test).count();
  }

  /** How many colours an element shows. An empty canvas has a handful. */
  long colours(String selector) throws IOException {
    return Arrays.stream(rgbOf(selector)).distinct().count();
  }

  /**
   * Saves the whole page at each width, the narrowest in the dark theme. The page must not scroll
   * sideways at any width.
   */
  void look(String name) throws IOException {
    Width before = width;
    for (Width each : Width.values()) {
      resize(each);
      useTheme(each == Width.SMALL_PHONE ? "dark" : "light");
      // The page redraws at its next poll. It cannot do the waiting, since a report runs no timer.
      new Actions(chromium).pause(Duration.ofMillis(400)).perform();
      assertThat((Long) chromium.executeScript("return document.documentElement.scrollWidth"))
          .isLessThanOrEqualTo(each.widePx);
      Object png =
          chromium
              .executeCdpCommand("Page.captureScreenshot", Map.of("captureBeyondViewport", true))
              .get("data");
      Files.write(
          Files.createDirectories(Path.of("target/screenshots"))
              .resolve(name + "-" + each.widePx + ".png"),
          Base64.getDecoder().decode((String) png));
    }
    resize(before);
  }

  /** Errors of scripts, and breaches of the page's security policy. */
  List<String> errors() {
    return chromium.manage().logs().get("browser").getAll().stream()
        .map(LogEntry::getMessage)
        .filter(message -> !message.matches(".*/api/.* - Failed to load resource.*"))
        .toList();
  }

  private int[] rgbOf(String selector) throws IOException {
    BufferedImage image =
        ImageIO.read(new ByteArrayInputStream(find(selector).getScreenshotAs(OutputType.BYTES)));
    return image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth());
  }

  private void useTheme(String theme) {
    chromium.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", theme))));
  }

  private void dispatchTouch(String type, List<Map<String, Object>> points, double timeS) {
    chromium.executeCdpCommand(
        "Input.dispatchTouchEvent",
        Map.of("type", type, "touchPoints", points, "timestamp", timeS));
  }

  private WebElement centred(String selector) {
    chromium.executeScript("arguments[0].scrollIntoView({block: 'center'})", find(selector));
    awaitPaint();
    return find(selector);
  }

  private void awaitPaint() {
    chromium.executeAsyncScript("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))");
  }

  private WebElement usable(String selector) {
    eventually(
        () ->
            find(selector).isDisplayed()
                && find(selector).isEnabled()
                && find(selector).getDomAttribute("aria-disabled") == null);
    return find(selector);
  }

  @Override
  public void close() {
    chromium.quit();
  }
}
