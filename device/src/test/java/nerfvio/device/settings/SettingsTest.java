package nerfvio.device.settings;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private static final Path EXAMPLE = Path.of("../config/nerfvio.yaml");

  @Test
  void theNav2ExampleHasOnlyKnownSettings() {
    Settings example = Settings.load(Optional.of(Path.of("../examples/nav2/box.yaml")), Map.of());

    assertThat(example.ros2().enabled()).isTrue();
    assertThat(example.mount()).isPresent();
  }

  @Test
  void theExampleShowsEverySettingWithItsDefault() {
    assertThat(SettingsFile.read(EXAMPLE))
        .map(Assignment::key)
        .containsExactlyElementsOf(SettingsLoader.flatten(Settings.DEFAULT).keySet());
    assertThat(Settings.load(Optional.of(EXAMPLE), Map.of())).isEqualTo(Settings.DEFAULT);
  }
}
