package nerfvio.estimator.localization;

import static nerfvio.estimator.localization.PlaceSupport.Ruling.DROP_BOTH;
import static nerfvio.estimator.localization.PlaceSupport.Ruling.DROP_PLACE;
import static nerfvio.estimator.localization.PlaceSupport.Ruling.KEEP_PLACE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tag.Tag;
import org.junit.jupiter.api.Test;

class PlaceSupportTest {
  private final PlaceSupport support = new PlaceSupport();

  @Test
  void aUniqueViewOutvotesOneTagButNotTwoInARow() {
    support.restart(true);

    assertThat(support.ruleOn(tag(1))).isEqualTo(KEEP_PLACE);
    support.add(tag(2));
    assertThat(support.ruleOn(tag(3))).isEqualTo(KEEP_PLACE);
    assertThat(support.ruleOn(tag(4))).isEqualTo(DROP_BOTH);
    assertThat(support.soleTag()).isEmpty();
  }

  @Test
  void aCopyOfTheOnlyTagLeavesNothingToBelieve() {
    support.add(tag(1));

    assertThat(support.ruleOn(tag(1))).isEqualTo(DROP_BOTH);
  }

  @Test
  void afterBlindnessTheTagInViewDecides() {
    request(0, 0.1, 0.2);
    support.restart(true);
    request(0.3, 4);

    assertThat(support.isBroken()).isTrue();
    assertThat(support.ruleOn(tag(1))).isEqualTo(DROP_PLACE);
  }

  @Test
  void aLowRateOfFixesIsNoBlindness() {
    request(0, 4);
    support.restart(true);
    request(8, 12);

    assertThat(support.ruleOn(tag(1))).isEqualTo(KEEP_PLACE);
  }

  private void request(double... timesS) {
    Arrays.stream(timesS).forEach(timeS -> support.onRequest(Nanos.ofSeconds(100 + timeS)));
  }

  private static Tag tag(int id) {
    return new Tag(id, Se3.IDENTITY, 0.16);
  }
}
