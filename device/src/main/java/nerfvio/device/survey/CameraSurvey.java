package nerfvio.device.survey;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.SensorSample;

/** Writes a live camera's survey. */
public record CameraSurvey(SensorSource camera, Path folder) {
  /** Records until the camera is closed, and returns the counts. The camera must be calibrated. */
  public ObjectNode toEnd() throws InterruptedException {
    try (SurveyWriter writer = new SurveyWriter(folder, 0, camera.calibration())) {
      for (SensorSample sample = camera.next(); sample != null; sample = camera.next()) {
        writer.accept(sample);
      }
      writer.finish();
      ObjectNode counts = writer.counts();
      camera.skipped().forEach(counts.putObject("skipped")::put);
      return counts;
    }
  }
}
