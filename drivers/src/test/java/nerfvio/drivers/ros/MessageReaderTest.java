package nerfvio.drivers.ros;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import nerfvio.drivers.bag.Bytes;
import nerfvio.drivers.bag.Topic;
import org.junit.jupiter.api.Test;

class MessageReaderTest {
  @Test
  void secondsHaveASignInRos2Alone() {
    assertThat(stampNs("cdr", "00010000" + "ffffffff01000000" + "0100000000"))
        .isEqualTo(-999_999_999);
    assertThat(stampNs("ros1", "00000000" + "ffffffff01000000" + "00000000"))
        .isEqualTo(4_294_967_295_000_000_001L);
  }

  private static long stampNs(String encoding, String hex) {
    Topic topic = new Topic("/imu", "sensor_msgs/Imu", encoding, 1);
    return new MessageReader(topic, () -> new Bytes(HexFormat.of().parseHex(hex)))
        .header()
        .stampNs();
  }
}
