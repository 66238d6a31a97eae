package nerfvio.models.training;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.survey.RangeImage;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * The widths of the survey's pixels on the surfaces, which set the field's resolution.
 *
 * @param fineM the 5th percentile
 */
record PixelFootprints(double fineM, double medianM) {
  static PixelFootprints of(List<TrainingKeyframe> keyframes, Predicate<Vec3> isOwn) {
    double[] widthsM =
        keyframes.stream().flatMapToDouble(k -> sampledWidthsM(k, isOwn)).sorted().toArray();
    require(widthsM.length > 0, "no depth could be measured in the survey's images");
    return new PixelFootprints(widthsM[widthsM.length / 20], widthsM[widthsM.length / 2]);
  }

  private static DoubleStream sampledWidthsM(TrainingKeyframe keyframe, Predicate<Vec3> isOwn) {
    RangeImage range = keyframe.range();
    return range
        .somePixels()
        .filter(at -> isOwn.test(keyframe.mapFromCamera().apply(range.pointAt(at))))
        .mapToDouble(at -> 1 / range.inverseDepths()[at])
        .map(depthM -> depthM / keyframe.camera().fx());
  }
}
