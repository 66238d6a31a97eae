package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.device.admin.Administration;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.access.Role;
import nerfvio.drivers.access.ServerCertificate;

/** What the page's Settings section shows. It changes things by the commands that MQTT has too. */
final class SettingsRoutes {
  /** A key, a comment or both. A comment that is indented and alone continues the one above. */
  private static final Pattern LINE = Pattern.compile("( *)(?:(\\w+):[^#]*)?(?:# *(.*))?");

  private final Administration admin;
  private final CertificateStore certificates;

  SettingsRoutes(Administration admin, CertificateStore certificates) {
    this.admin = admin;
    this.certificates = certificates;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/api/settings", this::describe);
  }

  private void describe(Context request) {
    ObjectNode reply =
        Replies.object()
            .put("read_only", AccessFilter.roleOf(request) == Role.READ_ONLY)
            .put("allowed", admin.settings().admin().byPage())
            .put(
                "fingerprint",
                certificates.inUse().map(ServerCertificate::fingerprint).orElse(null));
    reply.set("settings", admin.listing());
    help().forEach(reply.putObject("help")::put);
    Replies.json(request, reply);
  }

  /** Returns the comments of config/nerfvio.yaml by key, so that each is written only once. */
  static Map<String, String> help() {
    Map<String, String> help = new LinkedHashMap<>();
    List<String> path = new ArrayList<>();
    for (String line : new String(Assets.read("/nerfvio/nerfvio.yaml"), UTF_8).split("\n", -1)) {
      Matcher parts = LINE.matcher(line);
      if (!parts.matches()) {
        continue;
      }
      if (parts.group(2) != null) {
        path.subList(parts.group(1).length() / 2, path.size()).clear();
        path.add(parts.group(2));
      }
      if (parts.group(3) != null && !path.isEmpty()) {
        help.merge(String.join(".", path), parts.group(3), (above, more) -> above + " " + more);
      }
    }
    return help;
  }
}
