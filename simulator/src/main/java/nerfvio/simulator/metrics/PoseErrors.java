package nerfvio.simulator.metrics;

import java.util.Arrays;
import java.util.List;

/** The root mean square and the largest of some poses' errors; all zero if there are no poses. */
public record PoseErrors(int count, double rmsM, double rmsRad, double maxM, double maxRad) {
  static PoseErrors of(List<PosePair> pairs) {
    double[] distancesM = pairs.stream().mapToDouble(PosePair::distanceM).toArray();
    double[] anglesRad = pairs.stream().mapToDouble(PosePair::angleRad).toArray();
    return new PoseErrors(
        pairs.size(), rms(distancesM), rms(anglesRad), max(distancesM), max(anglesRad));
  }

  private static double rms(double[] values) {
    return Math.sqrt(Arrays.stream(values).map(value -> value * value).average().orElse(0));
  }

  private static double max(double[] values) {
    return Arrays.stream(values).max().orElse(0);
  }
}
