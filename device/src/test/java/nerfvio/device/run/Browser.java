package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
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
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium on the box's page. Its screenshots go to {@code target/screenshots}. */
final class Browser implements AutoCloseable {
  enum Width {
    PHONE(390, 844),
    DESKTOP(1280, 1020);

    final int widePx;
    final int highPx;

    Width(int widePx, int highPx) {
      this.widePx = widePx;
      this.highPx = highPx;
    }
  }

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
      assertThat(presses).as("Tab presses to reach " + selector).isLessThan(60);
      new Actions(chromium).sendKeys(Keys.TAB).perform();
    }
    new Actions(chromium).sendKeys(keys).perform();
  }

  /** Drags from the element's centre. */
  void drag(String selector, int rightPx, int downPx) {
    chromium.executeScript("arguments[0].scrollIntoView({block: 'center'})", find(selector));
    new Actions(chromium)
        .clickAndHold(find(selector))
        .moveByOffset(rightPx, downPx)
        .release()
        .perform();
  }

  /** How many colours an element shows. An empty canvas has a handful. */
  long colours(String selector) throws IOException {
    BufferedImage image =
        ImageIO.read(new ByteArrayInputStream(find(selector).getScreenshotAs(OutputType.BYTES)));
    return Arrays.stream(
            image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth()))
        .distinct()
        .count();
  }

  /** Saves the whole page at each width. The page must not scroll sideways at any width. */
  void look(String name) throws IOException {
    Width before = width;
    for (Width each : Width.values()) {
      resize(each);
      chromium.executeAsyncScript("setTimeout(arguments[0], 400)");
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
