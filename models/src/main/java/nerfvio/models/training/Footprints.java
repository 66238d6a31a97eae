package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.stream.DoubleStream;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * How wide the survey's pixels are where they meet a surface, which sets the field's resolution.
 */
record Footprints(double fineM, double medianM) {
  static Footprints of(List<TrainingKeyframe> keyframes) {
    double[] widthsM = keyframes.stream().flatMapToDouble(Footprints::some).sorted().toArray();
    require(widthsM.length > 0, "no depth could be measured in the survey's images");
    return new Footprints(widthsM[widthsM.length / 20], widthsM[widthsM.length / 2]);
  }

  private static DoubleStream some(TrainingKeyframe keyframe) {
    return keyframe.range().someDepthsM().map(depthM -> depthM / keyframe.camera().fx());
  }
}
