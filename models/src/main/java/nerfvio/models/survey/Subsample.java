package nerfvio.models.survey;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Subsamples a list evenly: cuts it into equal parts, and takes each part's first or middle item.
 */
public final class Subsample {
  private Subsample() {}

  public static <T> List<T> firsts(List<T> all, int maxCount) {
    return within(all, maxCount, 0);
  }

  public static <T> List<T> middles(List<T> all, int maxCount) {
    return within(all, maxCount, 1);
  }

  private static <T> List<T> within(List<T> all, int maxCount, int halves) {
    int count = Math.min(all.size(), maxCount);
    return IntStream.range(0, count)
        .mapToObj(i -> all.get((int) ((2L * i + halves) * all.size() / (2L * count))))
        .toList();
  }
}
