package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Map;
import java.util.regex.Pattern;

/** The page's own files and its libraries, all from the class path. */
final class Assets {
  private static final String OWN = "/nerfvio/device/page/";
  private static final Pattern OWN_NAME = Pattern.compile("[a-z-]+\\.(js|css|svg)");
  private static final Pattern IMPORT_MAP =
      Pattern.compile("<script type=\"importmap\">(.*?)</script>", Pattern.DOTALL);
  private static final Map<String, String> TYPES =
      Map.of("js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  private final Map<String, String> libraries =
      Map.of(
          "three.module.min.js", webJar("three") + "build/",
          "three.core.min.js", webJar("three") + "build/",
          "OrbitControls.js", webJar("three") + "examples/jsm/controls/",
          "uPlot.esm.js", webJar("uplot") + "dist/",
          "uPlot.min.css", webJar("uplot") + "dist/");

  void addTo(RoutesConfig routes) {
    byte[] page = read(OWN + "index.html");
    String policy =
        "default-src 'self'; img-src 'self' data:; script-src 'self' 'sha256-"
            + importMapHash(new String(page, UTF_8))
            + "'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    routes.get(
        "/",
        request ->
            request
                .header("Content-Security-Policy", policy)
                .contentType("text/html; charset=utf-8")
                .result(page));
    routes.get("/assets/{name}", this::serve);
  }

  private void serve(Context request) {
    String name = request.pathParam("name");
    if (!libraries.containsKey(name) && !OWN_NAME.matcher(name).matches()) {
      throw missing();
    }
    request
        .result(read(libraries.getOrDefault(name, OWN) + name))
        .contentType(TYPES.get(name.substring(name.lastIndexOf('.') + 1)) + "; charset=utf-8");
  }

  /** Returns a WebJar's folder, whose name holds the version that the build chose. */
  private static String webJar(String name) {
    String properties =
        new String(read("/META-INF/maven/org.webjars.npm/" + name + "/pom.properties"), UTF_8);
    return "/META-INF/resources/webjars/"
        + name
        + "/"
        + properties.replaceFirst("(?s).*version=(\\S+).*", "$1")
        + "/";
  }

  /** An import map has to be inline, and no other inline script may run. */
  private static String importMapHash(String page) {
    String map = IMPORT_MAP.matcher(page).results().findFirst().orElseThrow().group(1);
    try {
      return Base64.getEncoder()
          .encodeToString(MessageDigest.getInstance("SHA-256").digest(map.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  static byte[] read(String resource) {
    try (InputStream in = Assets.class.getResourceAsStream(resource)) {
      if (in == null) {
        throw missing();
      }
      return in.readAllBytes();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  private static HttpResponseException missing() {
    return new HttpResponseException(404, "the page has no such file");
  }
}
