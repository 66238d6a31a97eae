package nerfvio.drivers.files;

import static nerfvio.drivers.recording.SampleRecording.assertNear;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import nerfvio.drivers.recording.FileFuzzer;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoseFilesTest {
  private static final String TUM =
      """
      # timestamp tx ty tz qx qy qz qw
      1403715273.262142976 1.5 -2 3 0 0.6 0 0.8
      1403715273.312142977 1.25 -2 3 0 0 0.28 0.96
      """;

  @TempDir Path folder;

  @Test
  void keepsEveryNanosecond() throws IOException {
    assertThat(read(TUM))
        .containsExactly(
            new TimedPose(
                1403715273262142976L, new Se3(new So3(0, 0.6, 0, 0.8), new Vec3(1.5, -2, 3))),
            new TimedPose(
                1403715273312142977L, new Se3(new So3(0, 0, 0.28, 0.96), new Vec3(1.25, -2, 3))));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n1403715273262142976,1.5,-2,3,0.8,0,0.6,0\n1403715273312142977,1.25,-2,3,0.96,0,0,0.28",
        "1403715273262142976,1.5,-2,3,0.8,0,0.6,0,0,0,0,0,0,0,0,0,0\n1403715273312142977,1.25,-2,3,0.96,0,0,0.28,0,0,0,0,0,0,0,0,0",
        "Zeit;x;y;z;qw;qx;qy;qz\r\n1403715273,262142976;1,5;-2;3;0,8;0;0,6;0\r\n;;;;;;;\r\n1403715273,312142977;1,25;-2;3;0,96;0;0;0,28\r\n",
        "Flight 3, été 2024\n\nt\tqx\tqy\tqz\tqw\tx\ty\tz\n1403715273262.142976\t0\t0.6\t0\t0.8\t1.5\t-2\t3\n\n1403715273312.142977\t0\t0\t0.28\t0.96\t1.25\t-2\t3",
        "\"t\",\"x\",\"y\",\"z\",\"qx\",\"qy\",\"qz\",\"qw\"\r\"1403715273262142,976\",\"1,5\",-2,3,0,\"0,6\",0,\"0,8\"\r\"1403715273312142,977\",\"1,25\",-2,3,0,0,\"0,28\",\"0,96\"",
        "t,x,y,z,qw,qx,qy,qz\ns,m,m,m,-,-,-,-\n1403715273.262142976,1.5,-2,3,0.8,0,0.6,0\n1403715273.312142977,1.25,-2,3,0.96,0,0,0.28",
        ",timestamp,x,y,z,qw,qx,qy,qz\n0,1403715273.262142976,1.5,-2,3,0.8,0,0.6,0\n1,1403715273.312142977,1.25,-2,3,0.96,0,0,0.28",
        "# Format: time x y z w x y z\n# taken at time 12 by the lab robot\n1403715273.262142976 1.5 -2 3 0.8 0 0.6 0\n1403715273.312142977 1.25 -2 3 0.96 0 0 0.28",
        "# t x y z qw qx qy qz in metres\n1403715273.262142976 1.5 -2 3 0.8 0 0.6 0\n1403715273.312142977 1.25 -2 3 0.96 0 0 0.28",
        "%time,field.header.stamp,field.orientation.x,field.orientation.y,field.orientation.z,field.orientation.w,field.position.x,field.position.y,field.position.z\n1403715273290000000,1403715273262142976,0,0.6,0,0.8,1.5,-2,3\n1403715273340000000,1403715273312142977,0,0,0.28,0.96,1.25,-2,3",
        "  1.403715273262142976e+09  1.5e0 -2 3 0 6E-1 0 .8\n1.403715273312142977e+09 +1.25 -2. 3 0 0 0.28 0.96 ",
        "{\"stamp\":{\"sec\":1403715273,\"nanosec\":262142976},\"position\":{\"x\":1.5,\"y\":-2,\"z\":3},\"orientation\":{\"x\":0,\"y\":0.6,\"z\":0,\"w\":0.8}}\n"
            + "{\"stamp\":{\"sec\":1403715273,\"nanosec\":312142977},\"position\":{\"x\":1.25,\"y\":-2,\"z\":3},\"orientation\":{\"x\":0,\"y\":0,\"z\":0.28,\"w\":0.96}}"
      })
  void everyDialectGivesTheCleanFilesPosesInEveryEncoding(String text) throws IOException {
    List<TimedPose> clean = read(TUM);
    for (String charset :
        List.of("UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252")) {
      assertThat(
              PoseFiles.read(
                      Files.write(folder.resolve("poses"), text.getBytes(Charset.forName(charset))))
                  .poses())
          .as(charset)
          .isEqualTo(clean);
    }
    assertThat(read("\uFEFF" + text)).isEqualTo(clean);
  }

  @ParameterizedTest
  @CsvSource({
    "t, 12.5, 12.55",
    "t, 12500, 12550",
    "t, 12500000, 12550000",
    "t, 12500000000, 12550000000",
    "t [ms], 12500, 12550",
    "time_ns, 12.5, 12.55"
  })
  void infersTheUnitOfStampsThatAreNotUnixTimes(String heading, String first, String second)
      throws IOException {
    String rest = ",0,0,0,0,0,0,1\n";
    assertThat(read(heading + ",x,y,z,qx,qy,qz,qw\n" + first + rest + second + rest))
        .extracting(TimedPose::stampNs)
        .containsExactly(12_500_000_000L, 12_550_000_000L);
  }

  @Test
  void whatIsWrittenIsReadBackInAnyLocale() throws IOException {
    Random random = new Random(1);
    List<TimedPose> poses = new ArrayList<>();
    for (long stampNs = 1_700_000_000_000_000_000L;
        poses.size() < 200;
        stampNs += 1 + random.nextInt(99_999_999)) {
      poses.add(
          new TimedPose(
              stampNs,
              Se3.exp(
                  Vec3.of(random.doubles(3, -99, 99).toArray(), 0),
                  Vec3.of(random.doubles(3, -2, 2).toArray(), 0))));
    }
    Locale usual = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag("ar-EG"));
    try {
      List<TimedPose> back =
          read(poses.stream().map(PoseFiles::tumLine).collect(Collectors.joining("\n")));
      for (int i = 0; i < poses.size(); i++) {
        assertThat(back.get(i).stampNs()).isEqualTo(poses.get(i).stampNs());
        assertNear(back.get(i).pose(), poses.get(i).pose());
      }
    } finally {
      Locale.setDefault(usual);
    }
  }

  @Test
  void namesTheLineAndTheCause() {
    assertRefused(() -> read(TUM.replace("1.25", "one")), "poses: line 3", "column 2", "'one'");
    assertRefused(() -> read(TUM.replace("0.96", "9.6")), "line 3", "quaternion");
    assertRefused(() -> read(TUM.replace(" 0.96", "")), "line 3", "7 columns");
    assertRefused(() -> read(TUM.replace(" 0.8", "")), "line 2", "7 columns");
    assertRefused(() -> read("1.5,0,0,0,0,0,0,1\n1,6,0,0,0,0,0,0,1\n"), "line 2", "9 columns");
    assertRefused(
        () -> read("1.5,0,0,0,0,0,0,1\n".replace("0,1", "0,1,0,0,0,0")), "line 1", "12 columns");
    assertRefused(() -> read("# nothing\n"), "no poses");
    assertRefused(() -> read("1 ".repeat(Limits.ROW_CHARS)), "line 1", "limit");
    assertRefused(() -> read(TUM.replace("1403715273.262142976", "n/a")), "line 2", "'n/a'");
    assertRefused(() -> read(TUM.replace("1403715273.", "1,403,715,273.")), "line 3", "thousands");
    assertRefused(() -> read(TUM.replace("qx qy qz qw", "q0 q1 q2 q3")), "order", "qw");
    assertRefused(() -> read("x".repeat(Limits.LINE_CHARS + 1)), "line 1", "limit");
  }

  @Test
  void survivesDamage() throws IOException {
    Path file = Files.writeString(folder.resolve("poses"), TUM);
    FileFuzzer.fuzz(file, 200, () -> PoseFiles.read(file));
    Files.writeString(
        file,
        "{\"stamp\":{\"sec\":1,\"nanosec\":2},\"position\":{\"x\":1,\"y\":2,\"z\":3},\"orientation\":{\"x\":0,\"y\":0,\"z\":0,\"w\":1}}");
    FileFuzzer.fuzz(file, 100, () -> PoseFiles.read(file));
  }

  private List<TimedPose> read(String text) throws IOException {
    return PoseFiles.read(Files.writeString(folder.resolve("poses"), text)).poses();
  }
}
