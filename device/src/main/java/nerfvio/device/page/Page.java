package nerfvio.device.page;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.device.admin.Administration;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.MapStore;
import nerfvio.device.control.StoredData;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.monitoring.Metrics;
import nerfvio.device.output.Output;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.LoadChanged;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.device.settings.Settings;
import nerfvio.device.staleness.MapChanges;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.estimator.sensor.Calibration;

/** The web page of one run. It keeps what its routes serve up to date from the run's events. */
public final class Page implements Output {
  private final LiveView live;
  private final History history = new History();
  private final Previews previews = new Previews();
  private final SurveyGuide guide;
  private final MapViews mapViews;
  private final Metrics metrics;
  private final PageServer server;

  /**
   * The parts of a run that the page shows or controls.
   *
   * @param announcedNames those that the box has by mDNS
   * @param doctor checks the running box, given its status
   */
  public record Parts(
      Supplier<Calibration> calibration,
      CommandDispatcher commands,
      ActiveMap map,
      MapStore maps,
      StoredData data,
      BooleanSupplier isSurveying,
      Supplier<MapChanges> changes,
      Supplier<List<String>> announcedNames,
      FleetRoutes fleet,
      CertificateStore certificates,
      Administration admin,
      boolean isLive,
      Function<JsonNode, List<CheckResult>> doctor) {}

  /** Takes the ports, of which one must be set, and returns before the server has started. */
  public Page(Settings settings, Parts parts) {
    live = new LiveView(settings, parts.calibration(), parts.map());
    guide = new SurveyGuide(parts.isSurveying());
    mapViews = new MapViews(parts.map());
    metrics = parts.fleet().metrics();
    FileRoutes files = new FileRoutes(parts.maps(), parts.data(), settings.http().maxUploadMb());
    ControlRoutes control =
        new ControlRoutes(parts.commands(), () -> parts.doctor().apply(live.status()));
    server =
        new PageServer(
            settings,
            new PageServer.Surroundings(
                parts.certificates(), parts.announcedNames(), parts.isLive()),
            routes -> {
              routes.get("/api/live", request -> Replies.json(request, live.now()));
              routes.get("/api/history", request -> Replies.json(request, history.json()));
              routes.get("/api/preview", request -> Replies.json(request, previews.newest()));
              routes.get("/api/coverage", request -> Replies.json(request, guide.json()));
              routes.get(
                  "/api/changes", request -> Replies.json(request, parts.changes().get().toJson()));
              routes.get("/api/scene", mapViews::serve);
              files.addTo(routes);
              control.addTo(routes);
              parts.fleet().addTo(routes);
              new SettingsRoutes(parts.admin(), parts.certificates()).addTo(routes);
              new FloorPlanRoutes(parts.map()).addTo(routes);
            });
  }

  /** Returns the URL at which a browser on this machine reaches the page. */
  public String url() {
    return server.url();
  }

  /** Returns the addresses that the page listens on, under {@code http} and {@code https}. */
  public Map<String, InetSocketAddress> boundByScheme() {
    return server.boundByScheme();
  }

  @Override
  public void onEvent(RunEvent event) {
    metrics.onEvent(event);
    if (event instanceof FrameEstimated frame) {
      live.accept(frame.estimate());
    } else if (event instanceof ProcessedFrame frame) {
      history.accept(frame);
      previews.accept(frame);
      guide.accept(frame);
    } else if (event instanceof AcceptedFix fix) {
      history.accept(fix);
      previews.accept(fix);
    } else if (event instanceof StatusReported reported) {
      live.acceptStatus(reported.status());
      guide.acceptStatus(reported.status());
    } else if (event instanceof LoadChanged load) {
      previews.setSparing(load.isCpuShort());
    } else if (event instanceof MapChanged) {
      history.forgetMap();
      previews.forgetMap();
    }
  }

  /** Adds the page's counter to the figures of stats.json. */
  public void addFigures(ObjectNode figures) {
    figures.put("previews_encoded", previews.encoded());
  }

  @Override
  public void close() {
    server.close();
    mapViews.close();
  }
}
