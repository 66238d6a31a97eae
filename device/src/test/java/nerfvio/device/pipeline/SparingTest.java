package nerfvio.device.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SparingTest {
  /** A thread that sleeps gets no processor time, as a starved one does. */
  @Test
  @Tag("live")
  void aMapThreadThatGetsNoTimeMakesTheBoxTrackAndRenderLess() throws InterruptedException {
    PipelineControl control = new PipelineControl();
    Pipeline pipeline =
        new Pipeline(
            Settings.DEFAULT, Pace.REAL_TIME, control, new RunStats(), OdometryMethod.MSCKF);
    List<Boolean> sparing = new CopyOnWriteArrayList<>();
    control.useMap(
        new LoadedMap(
            "hall",
            camera ->
                request -> {
                  sparing.add(request.isSparing());
                  if (request.isSparing()) {
                    pipeline.stop();
                  }
                  LockSupport.parkNanos(Nanos.ofSeconds(0.4));
                  return Optional.empty();
                }));
    List<Integer> cornersBefore = new ArrayList<>();
    List<Integer> cornersAfter = new ArrayList<>();
    AtomicBoolean isShort = new AtomicBoolean();

    pipeline.run(
        new Simulation(Scenario.of(Trip.REVISIT, 30).withMovingStart().withDownsampling(2)).open(),
        List.of(
            event -> {
              if (event instanceof RunEvent.LoadChanged load) {
                isShort.set(load.isCpuShort());
              } else if (event instanceof ProcessedFrame frame) {
                (isShort.get() ? cornersAfter : cornersBefore).add(frame.corners().size());
              }
            }));

    assertThat(sparing).startsWith(false).endsWith(true);
    assertThat(cornersBefore).anyMatch(count -> count > 150);
    assertThat(cornersAfter).isNotEmpty().allMatch(count -> count > 80 && count <= 120);
  }
}
