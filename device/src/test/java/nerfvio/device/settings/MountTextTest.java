package nerfvio.device.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.mount.MountAngles;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MountTextTest {
  /** The IMU's z axis is where the camera looks, and its x axis is the image's right. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0, 0, 0    | 1 0 0        | 0 -1 0
          0, 0, 90   | 0 1 0        | 1 0 0
          0, 30, 0   | 0.866 0 -0.5 | 0 -1 0
          90, 0, 0   | 1 0 0        | 0 0 -1
          90, 30, 90 | 0 0.866 -0.5 | 0 -0.5 -0.866
          0, -90, 0  | 0 0 1        | 0 -1 0
          """)
  void anglesAreInDegreesAboutTheRobotsAxes(String angles, String view, String right) {
    Se3 mount = mount("[0.2, 0, 0.3, " + angles + "]");

    assertThat(mount.translation()).isEqualTo(new Vec3(0.2, 0, 0.3));
    assertThat(mount.rotation().apply(Vec3.Z).minus(Vec3.of(PoseText.numbers(view), 0)).norm())
        .isLessThan(1e-3);
    assertThat(mount.rotation().apply(Vec3.X).minus(Vec3.of(PoseText.numbers(right), 0)).norm())
        .isLessThan(1e-3);
    assertThat(mount(MountAngles.text(mount)).angleToRad(mount)).isLessThan(1e-6);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          200, 0, 400, 0, 0, 0               | millimetres
          20, 0, 30, -0.5, 0.5, -0.5, 0.5    | centimetres
          0.2, 0, 0.3, 0, 0, -1.5708         | radians
          0.2, 0, 0.3, 0, 0, 900             | -360 to 360
          0.2, 0, 0.3, 0, 5°, 0              | six numbers
          0,2, 0, 0.3, 0, 5, 0               | length 1
          """)
  void otherUnitsAreRefused(String text, String cause) {
    assertThatThrownBy(() -> mount(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("mount", cause);
  }

  private static Se3 mount(String text) {
    return Settings.DEFAULT.with(Map.of("mount", text)).mount().orElseThrow();
  }
}
