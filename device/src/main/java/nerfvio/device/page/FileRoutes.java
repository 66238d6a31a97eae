package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.control.MapStore;
import nerfvio.device.control.StoredData;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/**
 * Maps, reports and logs, to and from the browser. Only a name that a folder lists becomes a path.
 */
final class FileRoutes {
  /** A report is shown as it is, so it gets no script and no share in the page's origin. */
  private static final String REPORT_POLICY =
      "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";

  private final MapStore maps;
  private final StoredData data;
  private final int maxUploadMb;

  FileRoutes(MapStore maps, StoredData data, int maxUploadMb) {
    this.maps = maps;
    this.data = data;
    this.maxUploadMb = maxUploadMb;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/api/files", this::list);
    routes.get("/api/map", request -> download(request, maps.file(name(request))));
    routes.put("/api/map", this::upload);
    routes.get("/api/report", this::report);
    routes.get("/api/log", request -> download(request, data.logFile(name(request))));
  }

  private void list(Context request) {
    ObjectNode reply = Replies.object().put("max_upload_mb", maxUploadMb);
    ArrayNode mapList = reply.putArray("maps");
    for (MapStore.Entry map : maps.entries()) {
      map.stored()
          .addTo(mapList)
          .put("active", map.stored().isInUse())
          .put("has_report", map.hasReport())
          .put("holds_report", map.holdsReport());
    }
    data.listRecordings(reply);
    data.listLogs(reply);
    Replies.json(request, reply);
  }

  private void upload(Context request) {
    long bytes = request.req().getContentLengthLong();
    if (bytes < 0) {
      throw new HttpResponseException(411, "an upload must state its length");
    }
    if (bytes > maxUploadMb * 1_000_000L) {
      throw new HttpResponseException(
          413, "the map is larger than http.max_upload_mb, which is " + maxUploadMb);
    }
    try {
      maps.receive(
          name(request),
          "true".equals(request.queryParam("replace")),
          bytes,
          request.bodyInputStream());
    } catch (IOException broken) {
      throw new BadInputException("the map was not stored: " + FileFaults.cause(broken), broken);
    }
    Replies.json(request, Replies.object().put("ok", true));
  }

  private void report(Context request) {
    String html =
        maps.report(name(request))
            .orElseThrow(() -> new BadInputException("this map has no survey report"));
    request
        .header("Content-Security-Policy", REPORT_POLICY)
        .contentType("text/html; charset=utf-8")
        .result(html.getBytes(UTF_8));
  }

  static void download(Context request, Path file) {
    String encoded = URLEncoder.encode(nameOf(file), UTF_8).replace("+", "%20").replace("*", "%2A");
    request
        .header("Content-Disposition", "attachment; filename*=UTF-8''" + encoded)
        .contentType("application/octet-stream")
        .result(open(file));
  }

  private static InputStream open(Path file) {
    try {
      return Files.newInputStream(file);
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  private static String name(Context request) {
    return Optional.ofNullable(request.queryParam("name"))
        .orElseThrow(() -> new BadInputException("name is missing"));
  }

  private static String nameOf(Path file) {
    return String.valueOf(file.getFileName());
  }
}
