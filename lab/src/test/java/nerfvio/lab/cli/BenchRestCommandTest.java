package nerfvio.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import nerfvio.device.Invocation;
import org.junit.jupiter.api.Test;

class BenchRestCommandTest {
  @Test
  void aParkedRobotStartsAndStraysByMillimetres() {
    String table = Invocation.nerfvio("bench", "rest", "--minutes=0.2").assertSuccess().out();

    assertThat(table).containsPattern("\\| \\d\\.\\d \\| \\d\\.\\d \\| 0\\.0\\d \\| 0 \\|");
  }
}
