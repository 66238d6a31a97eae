package nerfvio.estimator.integrity;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.Test;

class IntegrityTest {
  @Test
  void everyTransitionIsAsTheManualsTableSays() throws IOException {
    List<List<String>> table =
        Files.readAllLines(Path.of("../docs/integrity.md")).stream()
            .dropWhile(line -> !line.startsWith("| From |"))
            .takeWhile(line -> line.startsWith("|"))
            .filter(line -> !line.startsWith("|-"))
            .map(
                line ->
                    Arrays.stream(line.substring(1).split("\\|"))
                        .map(IntegrityTest::constant)
                        .toList())
            .toList();
    List<String> events = table.get(0);
    assertThat(table).hasSize(1 + Integrity.values().length);
    for (List<String> row : table.subList(1, table.size())) {
      Integrity from = Integrity.valueOf(row.get(0));
      for (int i = 1; i < events.size(); i++) {
        assertThat(from.after(IntegrityEvent.valueOf(events.get(i))))
            .as("%s after %s", from, events.get(i))
            .isEqualTo(row.get(i).isEmpty() ? from : Integrity.valueOf(row.get(i)));
      }
      assertThat(from.after(IntegrityEvent.FIX)).isEqualTo(Integrity.VERIFIED);
      assertThat(from.after(IntegrityEvent.COARSE_FIX)).isEqualTo(Integrity.COARSE);
      assertThat(from.after(IntegrityEvent.LIFT)).isEqualTo(Integrity.OTHER_FLOOR);
      assertThat(from.after(IntegrityEvent.RESET)).isEqualTo(Integrity.RELOCALIZING);
    }
    assertThat(events).hasSize(1 + IntegrityEvent.values().length - 4);
  }

  @Test
  void onlyAFixRaisesTrust() {
    for (Integrity from : Integrity.values()) {
      Set<IntegrityEvent> events = EnumSet.complementOf(EnumSet.of(IntegrityEvent.FIX));
      for (IntegrityEvent event : events) {
        Integrity to = from.after(event);
        assertThat(to.isVerified() && !from.isVerified()).isFalse();
        assertThat(to.isSound() && !from.isSound()).isFalse();
        assertThat(to.isTracked() && !from.isTracked()).isFalse();
        assertThat(to.isFollowed() && !from.isFollowed()).isFalse();
      }
    }
  }

  private static String constant(String cell) {
    return cell.strip().replace(' ', '_').replace('-', '_').toUpperCase(Locale.ROOT);
  }
}
