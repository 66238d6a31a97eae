package nerfvio.drivers.realsense;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import nerfvio.drivers.realsense.AutoExposure.Choice;
import nerfvio.drivers.realsense.SensorOptions.Range;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AutoExposureTest {
  private static final int CAP = 100;

  private final AutoExposure exposure = new AutoExposure(new Range(1, CAP), new Range(0, 128));

  /** A choice shows five frames later. */
  private final Deque<Choice> onItsWay =
      new ArrayDeque<>(Collections.nCopies(5, exposure.current()));

  /** The imagers differ in what is not known of the real one: its gamma and its gain's span. */
  @ParameterizedTest
  @CsvSource({"0.45, 4", "0.45, 2", "0.45, 8", "0.7, 8", "1, 4", "1, 6"})
  void settlesInEveryLightWithinThreeSecondsAndThenRests(double gamma, double gainStops) {
    double[] neededExposures = {50, 1.5, 300, 3, 100, 7, 130, 20};
    for (double needed : neededExposures) {
      for (int frame = 0; frame < 90; frame++) {
        shoot(needed, gamma, gainStops, frame);
      }
      Choice settled = exposure.current();
      double greySum = 0;
      for (int frame = 0; frame < 90; frame++) {
        greySum += shoot(needed, gamma, gainStops, frame);
        assertThat(exposure.current()).as("needing %s", needed).isEqualTo(settled);
      }
      assertThat(greySum / 90).isBetween(85.0, 140.0);
      if (needed >= 20 && settled.exposure() < CAP) {
        assertThat(settled.gain()).as("the gain below the cap").isLessThan(4);
      }
    }
  }

  /** The light flickers by a fifth, and gives a mean grey of 110 at the needed exposure. */
  private int shoot(double needed, double gamma, double gainStops, int frame) {
    Choice used = onItsWay.remove();
    double light = 1 + 0.2 * Math.sin(2 * Math.PI * frame / 3);
    double signal = light * used.exposure() * Math.pow(2, gainStops * used.gain() / 128) / needed;
    int grey = (int) Math.min(255, 110 * Math.pow(signal, gamma));
    exposure.see(new GreyImage(1, 1, new byte[] {(byte) grey}));
    exposure.next().ifPresent(choice -> exposure.applied());
    assertThat(exposure.current().exposure()).isBetween(1, CAP);
    assertThat(exposure.current().gain()).isBetween(0, 128);
    onItsWay.add(exposure.current());
    return grey;
  }
}
