package nerfvio.drivers.ply;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import nerfvio.drivers.Processes;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.LaserScan;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class PlyFileTest {
  private static final String SQUARE =
      """
      ply
      format ascii 1.0
      comment made by hand
      element vertex 4
      property float x
      property float y
      property float z
      property uchar red
      property uchar green
      property uchar blue
      element face 1
      property list uchar int vertex_indices
      end_header
      5 0 0 0 0 0
      6 0 0 51 51 51
      6 1 0 102 102 102
      5 1 0 255 255 255
      4 0 1 2 3
      """;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"True", "False"})
  void readsWhatMeshioWrites(String binary) throws IOException {
    Path file = folder.resolve("a.ply");
    String script =
        """
        import sys, meshio, numpy as np
        grey = np.array([0, 51, 102, 255], np.uint8)
        points = np.array([[5, 0, 0], [6, 0, 0], [6, 1, 0], [5, 1, 0]], float)
        colours = {"nx": np.zeros(4), "red": grey, "green": grey, "blue": grey}
        mesh = meshio.Mesh(points, [("quad", np.array([[0, 1, 2, 3]], np.int32))], colours)
        meshio.write(sys.argv[1], mesh, binary=sys.argv[2] == "True")
        """;
    Path writer = Files.writeString(folder.resolve("write.py"), script);
    Processes.run(Processes.python("install-site", writer, file, binary));

    assertSquare(PlyFile.read(file, 1));
  }

  @Test
  void readsWindowsLineEndsOtherNamesAndNoLastLineEnd() throws IOException {
    assertSquare(
        read(
            SQUARE
                .strip()
                .replace("\n", "\r\n")
                .replace("uchar red", "uint8 diffuse_red")
                .replace("vertex_indices", "vertex_index")));
  }

  @Test
  void readsABigEndianCloudOfIntensitiesInMillimetresFarFromItsOrigin() throws IOException {
    String header =
        "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty double x\nproperty double y\nproperty short z\nproperty ushort intensity\nend_header\n";
    ByteBuffer bytes = ByteBuffer.allocate(header.length() + 60).put(header.getBytes(US_ASCII));
    bytes.putDouble(5e9).putDouble(0).putShort((short) -2).putChar((char) 60_000);
    bytes.putDouble(Double.NaN).putDouble(0).putShort((short) 0).putChar((char) 0);
    bytes.putDouble(5e9 + 1).putDouble(0).putShort((short) -2).putChar((char) 100);

    LaserScan scan = PlyFile.read(Files.write(folder.resolve("a.ply"), bytes.array()), 0.001);

    assertThat(scan.originM()).isEqualTo(new Vec3(5e6, 0, -0.002));
    assertThat(scan.position(1).minus(new Vec3(0.001, 0, 0)).norm()).isLessThan(1e-8);
    assertThat(scan.greys()).containsExactly(255, 0);
    assertThat(scan.triangles()).isEmpty();
  }

  @Test
  void dropsTrianglesWithAVertexThatHasNoPosition() throws IOException {
    assertThat(read(SQUARE.replace("6 0 0 51", "nan nan -nan 51")).triangles())
        .containsExactly(0, 1, 2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "4 0 1 2 3|4 0 1 2|a.ply:18: it is cut short",
        "4 0 1 2 3|4 0 1 2 4|a.ply:18: a face names a vertex",
        "4 0 1 2 3|-4 0 1 2 3|length is invalid",
        "6 1 0|six 1 0|a.ply:16:",
        "6 1 0|6000 1 0|input.metres_per_unit",
        "vertex 4|vertex 999999999999|cut short",
        "vertex 4|vertex -1|a.ply:4: an element needs",
        "vertex_indices|corners|faces have no vertex_indices",
        "uchar red|uchar s|no intensity",
        "float z|float w|lack x, y or z",
        "float z|half z|a.ply:7: 'half' is no type",
        "ascii|utf8|its format must be",
        "end_header|end|'end' does not belong"
      })
  void aFaultIsNamed(String right, String wrong, String message) {
    assertThatThrownBy(() -> read(SQUARE.replace(right, wrong)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  private LaserScan read(String text) throws IOException {
    return PlyFile.read(Files.writeString(folder.resolve("a.ply"), text), 1);
  }

  private static void assertSquare(LaserScan scan) {
    assertThat(scan.originM()).isEqualTo(new Vec3(5, 0, 0));
    assertThat(scan.positions()).containsExactly(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0);
    assertThat(scan.greys()).containsExactly(0, 51, 102, 255);
    assertThat(scan.triangles()).containsExactly(0, 1, 2, 0, 2, 3);
  }
}
