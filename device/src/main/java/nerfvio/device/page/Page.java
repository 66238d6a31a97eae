package nerfvio.device.page;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.MapStore;
import nerfvio.device.doctor.CheckResult;
import nerfvio.device.output.LogOutput;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.PoseSink;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.sensor.Calibration;

/** The page of one run. It must be one of the run's sinks, and one of its status's listeners. */
public final class Page implements PoseSink, AutoCloseable {
  private final LiveView live;
  private final History history = new History();
  private final Previews previews = new Previews();
  private final Coverage coverage;
  private final MapViews scenes;
  private final PageServer server;

  /**
   * The parts of a run that the page shows or works.
   *
   * @param doctor checks the running box, given its status
   */
  public record Parts(
      Supplier<Calibration> calibration,
      CommandDispatcher commands,
      ActiveMap map,
      MapStore maps,
      LogOutput log,
      BooleanSupplier isSurveying,
      Function<JsonNode, List<CheckResult>> doctor) {}

  /** Takes the port, which must be set, and returns before the server has started. */
  public Page(Settings settings, Parts parts) {
    live = new LiveView(settings, parts.calibration(), parts.map());
    coverage = new Coverage(parts.isSurveying());
    scenes = new MapViews(parts.map());
    FileRoutes files = new FileRoutes(parts.maps(), parts.log(), settings.http().maxUploadMb());
    ControlRoutes control =
        new ControlRoutes(parts.commands(), () -> parts.doctor().apply(live.status()));
    server =
        new PageServer(
            settings.http(),
            routes -> {
              routes.get("/api/live", request -> Replies.json(request, live.now()));
              routes.get("/api/history", request -> Replies.json(request, history.json()));
              routes.get("/api/preview", request -> Replies.json(request, previews.newest()));
              routes.get("/api/coverage", request -> Replies.json(request, coverage.json()));
              routes.get("/api/scene", scenes::serve);
              files.addTo(routes);
              control.addTo(routes);
            });
  }

  /** Where a browser on this machine finds it. */
  public String url() {
    return server.url();
  }

  public void acceptStatus(ObjectNode status) {
    live.acceptStatus(status);
  }

  @Override
  public void accept(FrameEstimate estimate) {
    live.accept(estimate);
  }

  @Override
  public void accept(ProcessedFrame seen) {
    history.accept(seen);
    previews.accept(seen);
    coverage.accept(seen);
  }

  @Override
  public void accept(AcceptedFix fix) {
    history.accept(fix);
    previews.accept(fix);
  }

  @Override
  public void mapChanged(String name) {
    history.forgetMap();
    previews.forgetMap();
  }

  public void describe(ObjectNode figures) {
    figures.put("previews_encoded", previews.encoded());
  }

  @Override
  public void close() {
    server.close();
    scenes.close();
  }
}
