package nerfvio.device.run;

import static org.assertj.core.api.Assertions.assertThat;

import nerfvio.device.SmallMap;
import nerfvio.device.settings.Settings;
import nerfvio.models.map.MapFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class WarmUpTest {
  private final WarmUp warmUp = new WarmUp(Settings.DEFAULT, 3600);

  @AfterEach
  void awaitItsThread() throws InterruptedException {
    warmUp.await();
  }

  @Test
  void passesThroughTheMovingStartAndTheFilter() {
    assertThat(warmUp.estimate().odom().orElseThrow().linearVelocityMPerS().norm())
        .isGreaterThan(0.3);
  }

  @Test
  @Tag("slow")
  void passesThroughAWholeMatch() {
    assertThat(warmUp.locate(MapFile.read(SmallMap.file()))).isPresent();
  }
}
