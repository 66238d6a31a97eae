package nerfvio.device.plugin;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import nerfvio.device.Released;
import nerfvio.device.mapping.Mapping;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The firmware alone. These tests need a class path without the module {@code methods}. */
class MatchersTest {
  private static final Path SCAN = Released.file("scan.nvmap");

  @Test
  void aMatcherThatIsNotInstalledIsBadInput() {
    nerfvio("info", SCAN, "--set=map.matcher=nid")
        .assertBadInput("map.matcher: expected features, not 'nid'", "the methods module");
  }

  @Test
  void aSectionThatNoModuleReadsSurvivesWritingMovingAndExtending(@TempDir Path folder)
      throws IOException {
    SiteMap map = MapFile.read(SCAN);
    Path copy = folder.resolve("copy.nvmap");
    Mapping.write(map, copy);
    assertThat(copy).hasSameBinaryContentAs(SCAN);
    assertThat(map.describe()).anyMatch(line -> line.startsWith("section REGR: "));

    SiteMap extended = map.extendedBy(map.movedBy(new Se3(So3.IDENTITY, new Vec3(50, 0, 0))));
    assertThat(extended.tiles())
        .hasSize(2)
        .extracting(Tile::sections)
        .containsOnly(map.tiles().get(0).sections());
  }
}
