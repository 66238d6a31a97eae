package nerfvio.device.page;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.BooleanSupplier;
import nerfvio.device.pipeline.ProcessedFrame;

/**
 * Follows the survey that is being recorded, and keeps the last one. The frame thread adds; any
 * thread may read.
 */
final class SurveyGuide {
  private final BooleanSupplier isSurveying;
  private volatile SurveyWalk walk = new SurveyWalk();
  private volatile boolean wasSurveying;
  private volatile long recordedFrames;
  private volatile long droppedFrames;
  private volatile long droppedBeforeSurvey;

  SurveyGuide(BooleanSupplier isSurveying) {
    this.isSurveying = isSurveying;
  }

  void accept(ProcessedFrame processed) {
    boolean surveying = isSurveying.getAsBoolean();
    if (surveying && !wasSurveying) {
      walk = new SurveyWalk();
      recordedFrames = 0;
      droppedFrames = 0;
    }
    wasSurveying = surveying;
    if (surveying) {
      walk.accept(processed);
    }
  }

  /**
   * A recording lacks the frames that the run has dropped, and those that the disk had no time for.
   */
  void acceptStatus(JsonNode status) {
    long droppedByRun = status.path("dropped_frames").asLong();
    JsonNode survey = status.path("survey");
    if (survey.has("frames")) {
      recordedFrames = survey.path("frames").asLong();
      droppedFrames = survey.path("dropped_frames").asLong() + droppedByRun - droppedBeforeSurvey;
    } else {
      droppedBeforeSurvey = droppedByRun;
    }
  }

  ObjectNode json() {
    return walk.json().put("frames", recordedFrames).put("dropped_frames", droppedFrames);
  }
}
