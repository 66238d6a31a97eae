package nerfvio.device.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.SmallMap;
import nerfvio.device.control.TagMemory;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.kernels.cuda.standin.GpuJvm;
import nerfvio.kernels.cuda.standin.StandInDriver;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class BackendsTest {
  @Test
  void aMapThatIsReplacedGivesItsGpuMemoryBack(@TempDir Path folder) {
    GpuJvm.standIn().run(Child.class, SmallMap.file(), folder).assertSuccess().assertClean();
  }

  static final class Child {
    private Child() {}

    public static void main(String[] arguments) {
      SiteMap map = MapFile.read(Path.of(arguments[0]));
      Settings settings = Settings.DEFAULT.with(Map.of("device.state_dir", arguments[1]));
      try (Backends backends =
          new Backends(settings, Pace.LOCKSTEP, new TagMemory(Optional.empty()))) {
        var unused = backends.prepare(map).apply(map.surveyCamera());
        int perMap = StandInDriver.resources();
        var next = backends.prepare(map);
        assertThat(StandInDriver.resources()).isEqualTo(2 * perMap).isPositive();
        unused = next.apply(map.surveyCamera());
        assertThat(StandInDriver.resources()).isEqualTo(perMap);
      }
    }
  }
}
