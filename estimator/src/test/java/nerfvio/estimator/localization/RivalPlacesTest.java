package nerfvio.estimator.localization;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;

class RivalPlacesTest {
  private final RivalPlaces rivals = new RivalPlaces();

  @Test
  void aRivalMustExplainMoreThanTheBeliefDid() {
    rivals.believe(0);
    rivals.confirmBelief(12);
    assertThat(metreOfWin(12, metre -> 2)).isEqualTo(25);
  }

  @Test
  void aFirstFixThatNothingConfirmedSoonGivesWay() {
    rivals.believe(0);
    assertThat(metreOfWin(0, metre -> 2)).isEqualTo(6);
  }

  @Test
  void neitherOfTwoRivalsWins() {
    rivals.believe(0);
    assertThat(metreOfWin(0, metre -> metre % 2 == 0 ? 2 : 4)).isEqualTo(-1);
  }

  @Test
  void aParkedBoxNeverChangesItsMind() {
    rivals.believe(0);
    assertThat(IntStream.range(0, 1000)).noneMatch(i -> rivals.add(at(0, 2), at(0, 0), 0));
  }

  /** Drives along x, with one match a metre, which lies so far aside. */
  private int metreOfWin(int firstM, IntToDoubleFunction asideM) {
    return IntStream.range(firstM, 60)
        .filter(metre -> rivals.add(at(metre, asideM.applyAsDouble(metre)), at(metre, 0), metre))
        .findFirst()
        .orElse(-1);
  }

  private static Se3 at(double x, double y) {
    return new Se3(So3.IDENTITY, new Vec3(x, y, 0));
  }
}
