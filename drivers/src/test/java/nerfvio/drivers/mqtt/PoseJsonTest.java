package nerfvio.drivers.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import nerfvio.drivers.Release;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.TwistCovariance;
import org.junit.jupiter.api.Test;

class PoseJsonTest {
  @Test
  void keepsEveryNanosecondAndOrdersTheCovarianceAsRosDoes() {
    String text = PoseJson.write(Poses.inMap(0));
    assertThat(text)
        .startsWith(
            """
            {"seq":0,"stamp":{"sec":1700000012,"nanosec":335833333},"frame_id":"map",\
            "child_frame_id":"base_link","position":{"x":1.204,"y":-0.377,"z":1.118},\
            """)
        .endsWith(
            "\"state\":\"localized\",\"map_fix_age_s\":0.07,\"reset_counter\":3,\"map_id\":null,\"version\":\""
                + Release.VERSION
                + "\"}");
    JsonNode covariance = Json.parseObject(text).get("covariance");
    // Half a metre above the pivot, a rotation about y moves the point along x.
    assertThat(covariance.get(4).asDouble()).isEqualTo(0.5 * 0.002 * 0.002);
    assertThat(covariance.get(35).asDouble()).isEqualTo(0.002 * 0.002);
  }

  @Test
  void parsesWhatItWrites() {
    for (PoseMessage message : new PoseMessage[] {Poses.inMap(7), Poses.inOdom(8)}) {
      assertThat(PoseJson.parse(PoseJson.write(message)))
          .usingRecursiveComparison()
          .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-15, Double.class)
          .isEqualTo(message);
    }
  }

  @Test
  void statesTheLinearVelocitysVarianceBeforeTheAngular() {
    JsonNode covariance =
        Json.parseObject(PoseJson.write(Poses.inMap(0))).get("velocity_covariance");

    assertThat(covariance.get(0).asDouble()).isEqualTo(0.005 * 0.005);
    assertThat(covariance.get(35).asDouble()).isEqualTo(0.004 * 0.004);
  }

  @Test
  void readsAPoseOfTheFirstReleaseWhichHasNoVelocityCovariance() {
    String text =
        PoseJson.write(Poses.inMap(0)).replaceFirst("\"velocity_covariance\":[^]]*],", "");

    assertThat(PoseJson.parse(text).estimate().twistCovariance())
        .isEqualTo(TwistCovariance.UNKNOWN);
  }

  @Test
  void namesTheFieldThatIsWrong() {
    String text = PoseJson.write(Poses.inMap(0)).replace("1.204", "\"1.204\"");
    assertThatThrownBy(() -> PoseJson.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessage("position.x must be a number");
  }
}
