package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.stream.DoubleStream;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * The widths of the survey's pixels on the surfaces, which set the field's resolution.
 *
 * @param fineM the 5th percentile
 */
record PixelFootprints(double fineM, double medianM) {
  static PixelFootprints of(List<TrainingKeyframe> keyframes) {
    double[] widthsM =
        keyframes.stream().flatMapToDouble(PixelFootprints::sampledWidthsM).sorted().toArray();
    require(widthsM.length > 0, "no depth could be measured in the survey's images");
    return new PixelFootprints(widthsM[widthsM.length / 20], widthsM[widthsM.length / 2]);
  }

  private static DoubleStream sampledWidthsM(TrainingKeyframe keyframe) {
    return keyframe.range().someDepthsM().map(depthM -> depthM / keyframe.camera().fx());
  }
}
