package nerfvio.device.export;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Origin;
import nerfvio.device.settings.PoseText;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The simulated room is 6.4 × 5.2 × 2.7 m about a table of 1.5 × 0.9 m. */
class ExportTest {
  private static final String MOVED_ORIGIN = "1000,-2000,5,0,0,0.5,0.8660254";
  private static final Se3 ROOM_FROM_MAP = PoseText.parse(MOVED_ORIGIN).inverse();

  @TempDir Path folder;

  @Test
  @Tag("slow")
  void aMovedMapIsExportedWhereTheTrueWallsAre() throws Exception {
    Path map = Files.copy(SmallMap.file(), folder.resolve("site.nvmap"));
    nerfvio("set-origin", "--map", map, "--to", MOVED_ORIGIN).assertSuccess();
    Path ply = folder.resolve("site.ply");
    Path yaml = folder.resolve("a: \"grid\" #1.yaml");
    assertThat(nerfvio("export", "--map", map, "--ply", ply, "--grid", yaml).assertSuccess().out())
        .containsPattern("z = 5\\.1\\d to 6\\.5");

    JsonNode read = readWithPython(ply, yaml);
    List<Vec3> points = inRoom(read.get("points"));
    assertThat(points).hasSizeGreaterThan(5000);
    assertThat(share(points, p -> outsideM(p) < 0.03 && p.z() > -0.03)).isGreaterThan(0.99);
    assertThat(share(points, p -> Math.abs(outsideM(p)) < 0.02)).isGreaterThan(0.2);
    assertThat(read.get("points"))
        .anyMatch(p -> p.get(3).asInt() < 60)
        .anyMatch(p -> p.get(3).asInt() > 180);

    List<Vec3> occupied = inRoom(read.get("occupied"));
    List<Vec3> free = inRoom(read.get("free"));
    assertThat(free).allMatch(p -> outsideM(p) < 0).noneMatch(p -> offTableM(p) < -0.06);
    assertThat(occupied).noneMatch(ExportTest::isInTheAisle);
    assertThat(inRoom(read.get("unknown")))
        .noneMatch(ExportTest::isInTheAisle)
        .anyMatch(p -> outsideM(p) > 0.5);
    // The room is not symmetric: this bookcase's front tells a mirrored grid from a true one.
    for (Vec3 surface :
        List.of(new Vec3(-1.9, 2.28, 0), new Vec3(3.2, 1.2, 0), new Vec3(0.2, 2.18, 0))) {
      assertThat(occupied)
          .anyMatch(p -> Math.hypot(p.x() - surface.x(), p.y() - surface.y()) < 0.06);
    }
  }

  @Test
  void theDeclaredPoseGetsItsCoordinatesAndALevelMapStaysLevel() {
    Se3 from = PoseText.parse("1,2,3,0.02,0,0.7071,0.7071");
    Se3 to = PoseText.parse("-4,5,0,0,0,0,1");
    assertThat(new Origin(from, to, false).newFromOld().times(from).angleToRad(to))
        .isLessThan(1e-6);
    Se3 level = new Origin(from, to, true).newFromOld();
    assertThat(level.times(from).distanceTo(to)).isLessThan(1e-9);
    assertThat(level.times(from).angleToRad(to)).isBetween(0.03, 0.05);
    assertThat(level.rotation().apply(Vec3.Z).z()).isCloseTo(1, within(1e-12));
  }

  @Test
  @Tag("slow")
  void badInputChangesNothing() throws IOException {
    Path map = Files.copy(SmallMap.file(), folder.resolve("site.nvmap"));
    Path grid = folder.resolve("grid.yaml");
    nerfvio("export", "--map", map).assertBadInput("--ply");
    nerfvio("export", "--map", map, "--ply", map).assertBadInput("it is the map");
    nerfvio("export", "--map", map, "--grid", folder.resolve("g.pgm")).assertBadInput(".yaml");
    nerfvio("export", "--map", map, "--grid", grid, "--band", "2,1").assertBadInput("lower one");
    nerfvio("set-origin", "--map", map).assertBadInput("--from");
    nerfvio("set-origin", "--map", map, "--to", "0,0,0,1,0,0,0", "--keep-level")
        .assertBadInput("tilt");
    Path tilted = folder.resolve("tilted.nvmap");
    nerfvio("set-origin", "--map", map, "--to", "0,0,0,0.2,0.2,0,0.96", "--out", tilted)
        .assertSuccess();
    nerfvio("export", "--map", tilted, "--grid", grid).assertBadInput("no level floor");
    assertThat(Files.mismatch(map, SmallMap.file())).isEqualTo(-1);
    assertThat(Folders.list(folder)).containsExactly(map, tilted);
  }

  private static JsonNode readWithPython(Path ply, Path yaml) throws Exception {
    Path script = Path.of(ExportTest.class.getResource("read_exports.py").toURI());
    return new ObjectMapper()
        .readTree(Processes.run(Processes.python("install-site", script, ply, yaml)));
  }

  private static List<Vec3> inRoom(JsonNode rows) {
    List<Vec3> points = new ArrayList<>();
    rows.forEach(
        p ->
            points.add(
                ROOM_FROM_MAP.apply(
                    new Vec3(p.get(0).asDouble(), p.get(1).asDouble(), p.path(2).asDouble()))));
    return points;
  }

  private static double outsideM(Vec3 p) {
    return Math.max(Math.abs(p.x()) - 3.2, Math.abs(p.y()) - 2.6);
  }

  private static double offTableM(Vec3 p) {
    return Math.max(Math.abs(p.x()) - 0.75, Math.abs(p.y()) - 0.45);
  }

  private static boolean isInTheAisle(Vec3 p) {
    return offTableM(p) > 0.1 && outsideM(p) < -1.1;
  }

  private static double share(List<Vec3> points, Predicate<Vec3> test) {
    return points.stream().filter(test).count() / (double) points.size();
  }
}
