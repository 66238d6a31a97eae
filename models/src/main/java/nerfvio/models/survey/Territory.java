package nerfvio.models.survey;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The blocks of space whose surfaces one tile stores: those that no other region sees clearly
 * better. So the two sides of a wall may belong to two tiles, and neighbours overlap by about a
 * block. Threads may share an instance.
 */
public final class Territory {
  /** A block's side, in typical depths. One point is tested in each of its eight parts. */
  private static final double BLOCK = 0.16;

  /** A rival must score this many times as much. Both keep a surface that they see equally well. */
  private static final double CLEARLY_BETTER = 1.2;

  private static final int STRIDE_PX = 4;
  private static final double ERROR_SIGMAS = 2;

  private final double blockM;
  private final Set<Cube> blocks;

  private record Cube(long x, long y, long z) {
    static Cube at(Vec3 point, double sideM) {
      return new Cube(
          (long) Math.floor(point.x() / sideM),
          (long) Math.floor(point.y() / sideM),
          (long) Math.floor(point.z() / sideM));
    }

    @Override
    public int hashCode() {
      return Long.hashCode((x * 1009 + y) * 1013 + z);
    }
  }

  private record Sample(Vec3 point, double errorM) {}

  private Territory(double blockM, Set<Cube> blocks) {
    this.blockM = blockM;
    this.blocks = blocks;
  }

  /**
   * The territory of the region that these keyframes and {@code own} belong to. It is in the
   * keyframes' frame, and the sketches are in the map's.
   */
  public static Territory of(
      List<TrainingKeyframe> keyframes,
      Se3 mapFromTile,
      RegionSketch own,
      List<RegionSketch> rivals,
      double typicalDepthM) {
    double blockM = BLOCK * typicalDepthM;
    Map<Cube, Sample> samples = new HashMap<>();
    keyframes.forEach(keyframe -> addSamples(keyframe, blockM / 2, samples));
    return new Territory(
        blockM,
        samples.values().parallelStream()
            .filter(sample -> isKept(mapFromTile.apply(sample.point), sample.errorM, own, rivals))
            .map(sample -> Cube.at(sample.point, blockM))
            .collect(Collectors.toSet()));
  }

  public boolean contains(Vec3 point) {
    return blocks.contains(Cube.at(point, blockM));
  }

  public boolean isEmpty() {
    return blocks.isEmpty();
  }

  /** Keeps the most precise point in each cube. */
  private static void addSamples(TrainingKeyframe keyframe, double sideM, Map<Cube, Sample> best) {
    RangeImage range = keyframe.range();
    int width = range.camera().width();
    for (int v = 0; v < range.camera().height(); v += STRIDE_PX) {
      for (int u = 0; u < width; u += STRIDE_PX) {
        int at = v * width + u;
        if (range.inverseDepths()[at] > 0) {
          Vec3 inCamera = range.pointAt(at);
          Vec3 point = keyframe.mapFromCamera().apply(inCamera);
          best.merge(
              Cube.at(point, sideM),
              new Sample(point, ERROR_SIGMAS * range.sigmas()[at] * inCamera.z() * inCamera.z()),
              (old, fresh) -> fresh.errorM < old.errorM ? fresh : old);
        }
      }
    }
  }

  private static boolean isKept(
      Vec3 pointInMap, double errorM, RegionSketch own, List<RegionSketch> rivals) {
    double limit = CLEARLY_BETTER * own.score(pointInMap, errorM);
    return rivals.stream().allMatch(rival -> rival.score(pointInMap, errorM) <= limit);
  }
}
