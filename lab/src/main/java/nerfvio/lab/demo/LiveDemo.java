package nerfvio.lab.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A simulated box that is carried round a room without end, with its page. A box that has no map
 * yet surveys the room, by the commands that the page's buttons send.
 */
public final class LiveDemo implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LiveDemo.class);
  private static final double DAYS_S = 1e6;

  /**
   * The survey leaves time to open the page, and then lasts a little more than a lap of the table.
   */
  private static final int SURVEY_FROM_S = 8;

  private static final int SURVEY_TO_S = SURVEY_FROM_S + 22;

  private final Run run;

  public LiveDemo(Settings settings, Path folder, int port) {
    Path state = folder.resolve("box");
    Settings own =
        settings.with(
            Map.of(
                "device.id",
                "demo",
                "device.state_dir",
                state.toString(),
                "http.port",
                Integer.toString(port),
                "mqtt.listen_port",
                "0"));
    Simulation walk =
        new Simulation(Scenario.of(Trip.SURVEY, DAYS_S).withMovingStart().withDownsampling(2));
    run = new Run(walk.openWithDepth(), own, RunOptions.of(Pace.REAL_TIME), new AutomaticSurvey());
  }

  public String url() {
    return run.pageUrl().orElseThrow();
  }

  public void runUntilStopped() throws InterruptedException {
    run.toEnd();
  }

  public void stop() {
    run.stop();
  }

  @Override
  public void close() {
    run.close();
  }

  /** Starts and finishes the survey, unless the box has a map or the user has started a survey. */
  private final class AutomaticSurvey implements Subscriber {
    private long frames;
    private boolean hasMap;
    private volatile boolean isSurveying;

    @Override
    public void onEvent(RunEvent event) {
      if (event instanceof MapChanged) {
        hasMap = true;
      } else if (event instanceof FrameEstimated) {
        countFrame();
      }
    }

    private void countFrame() {
      frames++;
      if (frames == SURVEY_FROM_S * Simulation.FRAME_HZ && !hasMap) {
        order("start_survey", reply -> isSurveying = reply.path("ok").asBoolean());
      } else if (frames == SURVEY_TO_S * Simulation.FRAME_HZ && isSurveying) {
        order(
            "finish_survey",
            reply -> LOG.info("The survey is over; its map takes about three minutes to build"));
      }
    }

    private void order(String command, Consumer<ObjectNode> replies) {
      run.commands()
          .accept(
              ("{\"id\":0,\"command\":\"" + command + "\"}").getBytes(UTF_8),
              CommandRequest.Via.PAGE,
              replies);
    }
  }
}
