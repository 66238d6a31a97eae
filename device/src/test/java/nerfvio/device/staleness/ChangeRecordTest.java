package nerfvio.device.staleness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.place.Voxel;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.update.ChangeGrid;
import nerfvio.models.update.ViewChange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangeRecordTest {
  private static final Vec3 RACK = new Vec3(1.2, 1.2, 1.2);
  private static final Vec3 DOOR = new Vec3(-7.2, 1.2, 1.2);

  @TempDir Path folder;

  @Test
  void onlyChangeThatOutlastsAVisitIsStale() {
    ChangeRecord record = new ChangeRecord(Optional.empty(), "");
    for (int second = 0; second < 10; second++) {
      record.add(Nanos.ofSeconds(second), view(ViewChange.Kind.ADDED, ViewChange.Kind.ADDED));
    }
    assertThat(record.changes().changedShare()).isEqualTo(1);
    assertThat(record.changes().staleShare()).isZero();

    // The person in the door has left, and the rack's new goods have stayed.
    record.add(Nanos.ofSeconds(100), view(ViewChange.Kind.ADDED, ViewChange.Kind.SAME));
    assertThat(record.changes().places())
        .containsExactly(
            new ChangeGrid.Place(new Voxel(2, 2, 2), 2),
            new ChangeGrid.Place(new Voxel(-15, 2, 2), 0));
  }

  @Test
  void aRestartIsAnotherVisitAndAnotherMapStartsAnew() throws IOException {
    Optional<Path> file = Optional.of(folder.resolve("hall.json"));
    ChangeRecord first = new ChangeRecord(file, "a");
    first.add(0, view(ViewChange.Kind.LOOK, ViewChange.Kind.SAME));
    first.save();

    ChangeRecord second = new ChangeRecord(file, "a");
    assertThat(second.changes().samples()).isEqualTo(first.changes().samples()).hasSize(1);
    second.add(0, view(ViewChange.Kind.LOOK, ViewChange.Kind.SAME));
    assertThat(second.changes().staleShare()).isEqualTo(0.5);

    assertThat(new ChangeRecord(file, "b").changes().places()).isEmpty();
    for (String damaged :
        List.of("", "{", "{\"map_id\": \"a\", \"format_version\": 1, \"places\": [[1]]}")) {
      Files.writeString(file.get(), damaged);
      assertThat(new ChangeRecord(file, "a").changes().places()).isEmpty();
    }
  }

  private static ViewChange view(ViewChange.Kind rack, ViewChange.Kind door) {
    GreyImage image = new GreyImage(8, 8, new byte[64]);
    List<ViewChange.Cell> cells =
        new ArrayList<>(Collections.nCopies(20, new ViewChange.Cell(RACK, rack)));
    cells.addAll(Collections.nCopies(20, new ViewChange.Cell(DOOR, door)));
    return new ViewChange(image, image, cells);
  }
}
