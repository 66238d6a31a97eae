package nerfvio.device.control;

import static nerfvio.drivers.Processes.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MapChoiceTest {
  @Test
  void aChoiceThatCannotBeStoredIsAProblemUntilTheDiskHasRoom(@TempDir Path folder)
      throws IOException {
    Path state = Files.createFile(folder.resolve("state"));
    try (MapChoice choice =
        new MapChoice(name -> new StateFolder(state).rememberMap(name, Optional.empty()))) {
      choice.remember("cellar");
      choice.remember("attic");
      assertThat(choice.problem().orElseThrow())
          .contains("a restart would go back", "cannot be written");

      Files.delete(state);
      eventually(() -> choice.problem().isEmpty());
    }
    assertThat(new StateFolder(state).rememberedMap(Optional.empty())).contains("attic");
  }
}
