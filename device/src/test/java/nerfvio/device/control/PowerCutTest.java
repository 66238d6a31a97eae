package nerfvio.device.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.SmallMap;
import nerfvio.device.mapping.Mapping;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.place.Voxel;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MovedSurfaces;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A box installs two updates of a map from outside its state folder, and rolls one back. It is
 * frozen every few milliseconds, and a copy of its folder then stands for what a power cut leaves.
 */
@Tag("slow")
class PowerCutTest {
  /** The active version before each step and after the last. */
  private static final List<Integer> VERSIONS = List.of(0, 1, 2, 1);

  @TempDir Path folder;

  private record Cut(Path state, int stepsDone) {}

  /** Takes the versions' folder. It prints a dot after each step, and ends with its input. */
  static final class Box {
    private Box() {}

    public static void main(String[] arguments) throws IOException {
      Path folder = Path.of(arguments[0]);
      StateFolder state = new StateFolder(folder.resolve("state"));
      ActiveMap map = start(state, folder);
      for (int step = 0; step < VERSIONS.size() - 1; step++) {
        take(step, new MapHistory(state, map), folder);
        System.out.print('.');
        System.out.flush();
      }
      System.in.readAllBytes();
    }
  }

  @Test
  void afterEveryCutTheBoxHasAWholeMapFinishesItsStepAndKeepsEveryVersion() throws IOException {
    Files.copy(SmallMap.file(), version(folder, 0));
    for (int i = 1; i <= 2; i++) {
      Mapping.write(
          MovedSurfaces.addedTo(MapFile.read(SmallMap.file()), List.of(new Voxel(i, 0, 0))),
          version(folder, i));
    }
    List<Cut> cuts = cuts();
    assertThat(cuts).hasSizeGreaterThan(VERSIONS.size());
    for (Cut cut : cuts) {
      StateFolder state = new StateFolder(cut.state);
      ActiveMap map = start(state, folder);
      MapHistory history = new MapHistory(state, map);
      assertThat(filesIn(cut.state))
          .filteredOn(file -> !cut.state.equals(file.getParent()))
          .noneMatch(file -> file.toString().endsWith(".part"));
      int step = Math.min(cut.stepsDone, VERSIONS.size() - 2);
      if (Folders.haveSameBytes(map.file().orElseThrow(), version(folder, VERSIONS.get(step)))) {
        take(step, history, folder);
      }
      for (int expected = VERSIONS.get(step + 1); expected >= 0; expected--) {
        assertThat(MapFile.verify(map.file().orElseThrow()))
            .as("%s", cut)
            .isEqualTo(MapFile.verify(version(folder, expected)));
        if (expected > 0) {
          history.rollBack();
        }
      }
      assertThatThrownBy(history::rollBack).hasMessageContaining("no earlier version");
      map.close();
    }
  }

  /** One copy for each set of files that the box passes through. */
  private List<Cut> cuts() throws IOException {
    Path state = Files.createDirectory(folder.resolve("state"));
    Path dots = folder.resolve("dots");
    Process box =
        Processes.java(Box.class, folder)
            .redirectOutput(dots.toFile())
            .redirectError(folder.resolve("errors").toFile())
            .start();
    List<Cut> cuts = new ArrayList<>();
    try {
      List<Path> last = List.of();
      for (int done = 0; done < VERSIONS.size() - 1; ) {
        assertThat(box.isAlive()).as(Files.readString(folder.resolve("errors"))).isTrue();
        signal("STOP", box);
        Processes.eventually(() -> isFrozen(box));
        done = (int) Files.size(dots);
        List<Path> files = filesIn(state);
        if (!files.equals(last)) {
          last = files;
          Path copy = folder.resolve("cut" + cuts.size());
          Processes.run("cp", "-r", state, copy);
          cuts.add(new Cut(copy, done));
        }
        signal("CONT", box);
      }
    } finally {
      box.destroyForcibly().onExit().join();
    }
    return cuts;
  }

  private static void signal(String name, Process box) {
    Processes.run("bash", "-c", "kill -" + name + " " + box.pid());
  }

  private static boolean isFrozen(Process box) {
    for (Path task : Folders.list(Path.of("/proc/" + box.pid(), "task"))) {
      try {
        if (!Files.readString(task.resolve("stat")).contains(") T ")) {
          return false;
        }
      } catch (IOException ended) {
        return false;
      }
    }
    return true;
  }

  private static List<Path> filesIn(Path state) throws IOException {
    try (Stream<Path> all = Files.walk(state)) {
      return all.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private static ActiveMap start(StateFolder state, Path folder) {
    state.deleteUnfinished();
    ActiveMap map =
        new ActiveMap(
            state,
            Optional.of(version(folder, 0)),
            true,
            new PipelineControl(),
            new EventBus(),
            site -> camera -> request -> Optional.empty());
    map.restore();
    return map;
  }

  private static void take(int step, MapHistory history, Path folder) {
    if (VERSIONS.get(step + 1) < VERSIONS.get(step)) {
      history.rollBack();
    } else {
      history.install(version(folder, VERSIONS.get(step + 1)));
    }
  }

  private static Path version(Path folder, int number) {
    return folder.resolve("version" + number + ".nvmap");
  }
}
