package nerfvio.models.survey;

import java.util.List;
import java.util.stream.IntStream;

/** Takes at most so many items of a list, one from each of as many equal parts. */
public final class Subsample {
  private Subsample() {}

  public static <T> List<T> firsts(List<T> all, int most) {
    return within(all, most, 0);
  }

  public static <T> List<T> middles(List<T> all, int most) {
    return within(all, most, 1);
  }

  private static <T> List<T> within(List<T> all, int most, int halves) {
    int count = Math.min(all.size(), most);
    return IntStream.range(0, count)
        .mapToObj(i -> all.get((int) ((2L * i + halves) * all.size() / (2L * count))))
        .toList();
  }
}
