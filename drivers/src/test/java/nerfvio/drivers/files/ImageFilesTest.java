package nerfvio.drivers.files;

import static nerfvio.drivers.recording.SampleRecording.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import javax.imageio.ImageIO;
import nerfvio.drivers.recording.FileFuzzer;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImageFilesTest {
  @ParameterizedTest
  @ValueSource(
      ints = {
        BufferedImage.TYPE_BYTE_GRAY,
        BufferedImage.TYPE_USHORT_GRAY,
        BufferedImage.TYPE_3BYTE_BGR,
        BufferedImage.TYPE_4BYTE_ABGR
      })
  void aGreyKeepsItsValueWithNoGamma(int type) throws IOException {
    BufferedImage image = new BufferedImage(3, 2, type);
    int value = type == BufferedImage.TYPE_USHORT_GRAY ? 118 << 8 : 118;
    image.getRaster().setPixel(2, 1, new int[] {value, value, value, 255});
    ByteArrayOutputStream png = new ByteArrayOutputStream();
    ImageIO.write(image, "png", png);
    assertThat(ImageFiles.decode(png.toByteArray()).pixels()).containsExactly(0, 0, 0, 0, 0, 118);
  }

  @Test
  void depthIsKeptToTheMillimetreAndUnknownStaysZero() {
    DepthImage depth = new DepthImage(5, 1, new float[] {1.2344f, 40, 0, Float.NaN, 70});
    assertThat(ImageFiles.decodeDepth(ImageFiles.encodePng(depth), ImageFiles.MILLIMETRE).depthM())
        .containsExactly(1.234f, 40, 0, 0, 0);
    assertRefused(() -> ImageFiles.decodeDepth(ImageFiles.encodePng(noise()), 1), "16-bit");
  }

  @Test
  void aTruncatedJpegIsRefused() {
    byte[] jpeg = ImageFiles.encodeJpeg(noise(), 0.9);
    assertThat(ImageFiles.decode(jpeg).width()).isEqualTo(64);
    assertRefused(() -> ImageFiles.decode(Arrays.copyOf(jpeg, jpeg.length / 2)), "cut short");
  }

  @Test
  void aClaimedSizeIsRefusedBeforeAnyMemoryIsTaken() {
    byte[] png = ImageFiles.encodePng(noise());
    ByteBuffer.wrap(png).putInt(16, 40_000).putInt(20, 40_000);
    assertRefused(() -> ImageFiles.decode(png), "40000×40000", "limit");
  }

  @Test
  void survivesDamageToAJpeg(@TempDir Path folder) throws IOException {
    Path file = Files.write(folder.resolve("a.jpg"), ImageFiles.encodeJpeg(noise(), 0.9));
    FileFuzzer.fuzz(file, 60, () -> ImageFiles.read(file));
  }

  private static GreyImage noise() {
    byte[] pixels = new byte[64 * 48];
    new Random(1).nextBytes(pixels);
    return new GreyImage(64, 48, pixels);
  }
}
