package nerfvio.device.mapping;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.SurveyView;

/**
 * A survey's views, split into those that build the map and a few that test it.
 *
 * @param held one view of every sixteen, the one whose absence costs the map least
 */
record HoldOut(List<SurveyView> kept, List<SurveyView> held) {
  private static final int BLOCK_VIEWS = 16;

  /** A rotation counts as the distance by which it moves a point this far ahead. */
  private static final double LOOK_AHEAD_M = 2;

  static HoldOut of(List<SurveyView> views) {
    Set<Integer> held = new HashSet<>();
    for (int first = 0; first + BLOCK_VIEWS <= views.size(); first += BLOCK_VIEWS) {
      // A block's first and last views are always kept, so two held-out views are never adjacent.
      IntStream.range(first + 1, first + BLOCK_VIEWS - 1)
          .boxed()
          .min(
              Comparator.<Integer, Boolean>comparing(i -> views.get(i).hasRange())
                  .thenComparingDouble(i -> poseDistanceM(views.get(i - 1), views.get(i + 1))))
          .ifPresent(held::add);
    }
    Map<Boolean, List<SurveyView>> parts =
        IntStream.range(0, views.size())
            .boxed()
            .collect(
                Collectors.partitioningBy(
                    held::contains, Collectors.mapping(views::get, Collectors.toList())));
    return new HoldOut(parts.getOrDefault(false, List.of()), parts.getOrDefault(true, List.of()));
  }

  private static double poseDistanceM(SurveyView a, SurveyView b) {
    return a.mapFromCamera().distanceTo(b.mapFromCamera())
        + LOOK_AHEAD_M * a.mapFromCamera().angleToRad(b.mapFromCamera());
  }
}
