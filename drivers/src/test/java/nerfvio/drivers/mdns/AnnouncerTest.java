package nerfvio.drivers.mdns;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AnnouncerTest {
  @ParameterizedTest
  @CsvSource({
    "box-1, box-1",
    "AGV_07, agv-07",
    "Küche, kuche",
    "orin.local, orin",
    "_hall.2:a_, hall-2-a",
    "倉庫, nerfvio"
  })
  void anyIdBecomesAHostsName(String id, String label) {
    assertThat(Announcer.label(id)).isEqualTo(label);
  }

  @Test
  void aLongIdLeavesRoomForANumber() {
    assertThat(Announcer.label("a".repeat(64)) + "-999").hasSizeBetween(50, 63);
  }
}
