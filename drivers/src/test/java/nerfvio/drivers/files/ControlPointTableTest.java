package nerfvio.drivers.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import nerfvio.drivers.files.ControlPointTable.Entry;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ControlPointTableTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "name,map_x,map_y,map_z,x,y,z\ndock,1.5,-2,0.25,100.5,200,3\n",
        "dock 1.5 -2 0.25 100.5 200 3",
        "dock, 1.5, -2, 0.25, 100.5, 200, 3",
        "dock;1,5;-2;0,25;100,5;200;3",
        "# name map_x map_y map_z x y z\ndock  1.5 -2 0.25 100.5 200 3 # by the door",
        """
        Hall 2, 3 May;;

        Point;Northing;Easting;Elevation;Map X;Map Y;Map Z;Note
        dock;200;100,5;3;1,5;−2;0,25;wet
        ;;;;;;;
        Total;200;100,5;3;1,5;−2;0,25
        """,
        "id\tnote\tx_map\ty_map\tz_map\tX (mm)\tY [cm]\tZ\ndock\t\t1.5\t-2\t0.25\t100500\t20000\t3 m",
        "name,map_x,map_y,map_z,x,y,z\n#old,9,9,9,9,9,9\n\"dock\",\"1,5\",-2,0.25,100.5,200,3",
        "| name | map x | map y | map z | x | y | z |\n|---|---|\n| dock | 1.5 | -2 | .25 | 100.5 | 200 | 3 |"
      })
  void theSamePointIsReadFromEveryLayout(String text) {
    List<Entry> entries = ControlPointTable.parse(text);

    assertThat(entries).extracting(Entry::name).containsExactly("dock");
    assertThat(numbers(entries.get(0).inMap().orElseThrow())).containsExactly(1.5, -2, 0.25);
    assertThat(numbers(entries.get(0).onSite()))
        .containsExactly(new double[] {100.5, 200, 3}, within(1e-9));
  }

  @Test
  void heightsAndNamesAreOptionalAndATagStandsForMapCoordinates() {
    List<Entry> entries =
        ControlPointTable.parse(
            "name,tag,map_x,map_y,x,y,z\n,,1,2,3,4\nTag 7,,,,5,6,7\ndoor,12,,,8,9,-\ngate,3.0,,,1,1");

    assertThat(entries).extracting(Entry::name).containsExactly("point 1", "Tag 7", "door", "gate");
    assertThat(entries).extracting(entry -> entry.tag().orElse(-1)).containsExactly(-1, 7, 12, 3);
    assertThat(entries)
        .extracting(entry -> entry.onSite().heightM().isPresent())
        .containsExactly(false, true, false, false);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "name,map_x,map_y,x,y/a,1,5,2,5,3,4 | line 2: it has 7 cells",
        "name,map_x,map_y,x,y/a,1,2,3,4/b,1,2,three,4 | line 3: its x is 'three'",
        "name,map_x,map_y,x,y/a,1,2,3,4/b;1.5;2.5;3.5;4.5 | line 3",
        "a,1,2,3,4/a,5,6,7,8 | line 2: a second point",
        "name,x,y/a,1,2 | neither map_x",
        "name,x,y,x,y/a,1,2,3,4 | repeat",
        "name,rechts,hoch,u,v/a,1,2,3,4 | not understood",
        "a 1 2 3 4 5 6/b 1 2 4 5 | line 2: it has 5 cells"
      })
  void whatCouldBeMisreadIsRefused(String text, String words) {
    assertThatThrownBy(() -> ControlPointTable.parse(text.replace('/', '\n')))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(words);
  }

  private static double[] numbers(ControlPointTable.Coordinates place) {
    return new double[] {place.planM().x(), place.planM().y(), place.heightM().orElseThrow()};
  }
}
