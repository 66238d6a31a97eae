package nerfvio.device.origin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalDouble;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlacesFileTest {
  private static final PlanarPose DOCK =
      new PlanarPose(1.5, -2, OptionalDouble.empty(), Math.toRadians(90));

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Küche: {x: 1.5, y: -2, heading_deg: 90}",
        "\uFEFF# places\r\nKÜCHE:\r\n  x: 1,5\r\n  y: −2\r\n  z:\r\n  heading_deg: '90'\r\n",
        "{\"Ku\u0308che\": {\"x\": 1.5, \"y\": -2, \"heading_deg\": 90}}"
      })
  void readsAPlaceAsPeopleWriteIt(String text) throws IOException {
    assertThat(places(text).get("küche")).isEqualTo(DOCK);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dock: {x: 1, y: 2, heading: 90}|'heading' is none of",
        "dock: {x: 1,5, y: 2, heading_deg: 90}|'5' is none of",
        "dock: {x: 1, heading_deg: 90}|y is missing",
        "dock: {x: 1, y: 2, heading_rad: 90}|whole turn",
        "dock: [1, 2, 90]|a place is written as",
        "{dock: {x: 1, y: 2, heading_deg: 0}, Dock: {x: 1, y: 2, heading_deg: 0}}|same name",
        "- dock|each line must be"
      })
  void aFileWithAMistakeIsNamedAndNeverRewritten(String text, String cause) throws IOException {
    PlacesFile places = places(text);

    assertThatThrownBy(() -> places.put("lift", DOCK))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("hall.places.yaml", cause);
    assertThat(folder.resolve("hall.places.yaml")).hasContent(text);
  }

  @Test
  void keepsTheOtherPlacesAndTheirOddNames() throws IOException {
    PlacesFile places = places("'a: #b': {x: 1.5, y: -2, heading_deg: 90}\n");

    places.put("007", DOCK);

    assertThat(places.read()).containsOnlyKeys("a: #b", "007").containsValue(DOCK);
  }

  private PlacesFile places(String text) throws IOException {
    Files.writeString(folder.resolve("hall.places.yaml"), text);
    return new PlacesFile(folder.resolve("hall.nvmap"));
  }
}
