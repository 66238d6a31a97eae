package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsLoaderTest {
  enum Compute {
    AUTO,
    CPU
  }

  record Fixes(Optional<Path> path, double fixHz, int minPoints, int maxPoints, boolean remote) {
    Fixes {
      require(fixHz > 0, "must be positive");
      require(minPoints <= maxPoints, "the least exceeds the most");
    }
  }

  record Box(
      String id, Compute compute, Fixes map, Optional<List<Double>> mount, double speedMPerS) {}

  private static final Box DEFAULTS =
      new Box(
          "box",
          Compute.AUTO,
          new Fixes(Optional.of(Path.of("a.nvmap")), 2, 10, 100, false),
          Optional.empty(),
          1e-4);

  @TempDir Path folder;

  private Box load(String yaml, Map<String, String> overrides) throws IOException {
    Path file = Files.writeString(folder.resolve("s.yaml"), yaml);
    return SettingsLoader.load(DEFAULTS, Optional.of(file), overrides);
  }

  @Test
  void optionsOverrideTheFileWhichOverridesTheDefaults() throws IOException {
    String yaml =
        """
        compute: cpu
        map:
          fix_hz: -1
          path:
        map.remote: true
        mount: [1, 2.5, -3e-1]
        """;
    assertThat(load(yaml, Map.of("map.fix_hz", "7.5")))
        .isEqualTo(
            new Box(
                "box",
                Compute.CPU,
                new Fixes(Optional.empty(), 7.5, 10, 100, true),
                Optional.of(List.of(1.0, 2.5, -0.3)),
                1e-4));
  }

  @Test
  void aNoBreakSpaceIsASpaceExceptInAValue() throws IOException {
    String yaml = "id:~cart~one~\nmap:\n~~path: 'a~ b'\nmount: [1,~2,~3]".replace('~', '\u00a0');
    Box box = load(yaml, Map.of());
    assertThat(box.id()).isEqualTo("cart\u00a0one");
    assertThat(box.map().path()).contains(Path.of("a\u00a0 b"));
    assertThat(box.mount()).contains(List.of(1.0, 2.0, 3.0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "# nothing\n", "---\n", "map:\n  # fix_hz: 3\n", "\uFEFFid: box"})
  void aFileWithoutChangesGivesTheDefaults(String yaml) throws IOException {
    assertThat(load(yaml, Map.of())).isEqualTo(DEFAULTS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"007", "no", "1e3", "0x1F", "1_000", "True", "1.50"})
  void textStaysAsTyped(String id) throws IOException {
    assertThat(load("id: " + id, Map.of()).id()).isEqualTo(id);
  }

  @Test
  void flattenedSettingsLoadBack() throws IOException {
    Box changed = load("", Map.of("mount", "1, 2,3", "map.path", "null", "compute", "cpu"));
    Map<String, String> texts = SettingsLoader.flatten(changed);
    assertThat(texts)
        .hasSize(9)
        .containsEntry("mount", "1,2,3")
        .containsEntry("map.path", "")
        .containsEntry("speed_m_per_s", "0.0001");
    assertThat(load("", texts)).isEqualTo(changed);
  }

  @Test
  void listsTheKeysOfAFile() throws IOException {
    Path file = Files.writeString(folder.resolve("s.yaml"), "id: a\nmap:\n  path:\n");
    assertThat(SettingsFile.read(file)).map(Assignment::key).containsExactly("id", "map.path");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          map:;  fix_hs: 3                 | s.yaml: line 2: unknown setting 'map.fix_hs'; did you mean 'map.fix_hz'?
          remote: true                     | did you mean 'map.remote'?
          map: a.nvmap                     | s.yaml: line 1: 'map' is a section; its settings are map.path,
          id: a;map.fix_hz: fast           | s.yaml: line 2: map.fix_hz: expected a number, not 'fast'
          map.fix_hz: NaN                  | expected a number
          map.fix_hz: 1e999                | expected a finite number
          map.fix_hz: null                 | map.fix_hz: needs a value
          map.fix_hz: [1]                  | expected one value, not a list
          map.min_points: 1.5              | expected a whole number
          map.remote: maybe                | expected true or false
          compute: tpu                     | expected auto or cpu, not 'tpu'
          mount: 1,,3                      | mount: expected a number, not ''
          mount: [[1]]                     | expected a flat list
          map.fix_hz: 3;map:;  fix_hz: 4   | s.yaml: line 3: map.fix_hz: already set at
          id: &a x;map.path: *a            | s.yaml: line 2: map.path: aliases are not supported
          id: a;compute: cpu;  map: 3      | s.yaml: line 3: not valid YAML: mapping values
          id: a;---;id: b                  | expected one YAML document
          just words                       | s.yaml: line 1: expected lines of 'key: value'
          """)
  void aFaultIsOneLineWithItsPlace(String yaml, String message) {
    assertThatThrownBy(() -> load(yaml.replace(';', '\n'), Map.of()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
  }

  @Test
  void aValidationErrorNamesOnlyTheSettingsThatCauseIt() {
    Path file = folder.resolve("s.yaml");
    assertThatThrownBy(() -> load("id: a\nmap:\n  remote: true\n  fix_hz: 0", Map.of()))
        .hasMessage(file + ": line 4: map.fix_hz: must be positive");
    assertThatThrownBy(() -> load("id: a\nmap.min_points: 50", Map.of("map.max_points", "40")))
        .hasMessage(
            file
                + ": line 2: map.min_points with --set: map.max_points: the least exceeds the most");
  }

  @Test
  void aMissingFileIsNamed() {
    Path file = folder.resolve("absent.yaml");
    assertThatThrownBy(() -> SettingsLoader.load(DEFAULTS, Optional.of(file), Map.of()))
        .hasMessage(file + ": cannot be read: no such file or folder");
  }
}
