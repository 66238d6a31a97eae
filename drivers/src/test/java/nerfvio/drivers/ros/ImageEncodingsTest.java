package nerfvio.drivers.ros;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import nerfvio.drivers.bag.Bytes;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.sensor.DepthImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImageEncodingsTest {
  @Test
  void aFlatColourUnderABayerMosaicIsAFlatGrey() {
    byte[] rggb = {100, 60, 100, 60, 60, 20, 60, 20, 100, 60, 100, 60};
    assertThat(
            new RawPixels(4, 3, "bayer_rggb8", false, 4, new Bytes(rggb))
                .grey(bits -> bits)
                .pixels())
        .containsOnly(60);
  }

  @ParameterizedTest
  @CsvSource({
    "mono16, 1, 10",
    "mono12, 1, 12",
    "bayer_rggb16, 1, 12",
    "rgb16, 3, 14",
    "bgra16, 4, 16"
  })
  void theBitsInUseAreScaledToEight(String encoding, int channels, int bits) {
    ByteBuffer samples = ByteBuffer.allocate(8 * channels);
    while (samples.hasRemaining()) {
      samples.putChar((char) (100 << (bits - 8)));
    }
    RawPixels raw = new RawPixels(2, 2, encoding, true, 4L * channels, new Bytes(samples.array()));
    assertThat(raw.grey(used -> used).pixels()).containsOnly(100);
  }

  @Test
  void invalidFloatDepthIsUnknown() {
    ByteBuffer floats =
        ByteBuffer.allocate(16)
            .putFloat(2.5f)
            .putFloat(Float.NaN)
            .putFloat(Float.POSITIVE_INFINITY)
            .putFloat(-1);
    assertThat(
            new RawPixels(4, 1, "32fc1", true, 16, new Bytes(floats.array())).depth(1e-3).depthM())
        .containsExactly(2.5f, 0, 0, 0);
  }

  @ParameterizedTest
  @CsvSource({"16UC1; compressedDepth png, 0.3", "32FC1; compressedDepth, 2"})
  void readsCompressedDepth(String format, float expectedM) {
    byte[] png = ImageFiles.encodePng(new DepthImage(2, 1, new float[] {0.3f, 0}));
    ByteBuffer message = ByteBuffer.allocate(200).order(ByteOrder.LITTLE_ENDIAN).position(16);
    message.putInt(format.length()).put(format.getBytes(UTF_8));
    // With 32FC1, the stored 300 stands for 1000 / (300 + 200) m.
    message.putInt(12 + png.length).putInt(0).putFloat(1000).putFloat(-200).put(png);
    Topic topic = new Topic("/depth", ImageMessage.COMPRESSED, "ros1", 1);
    assertThat(
            new ImageMessage(
                    "bag: /depth", topic, () -> new Bytes(message.array()), 0, 1e-3, depth -> depth)
                .depth()
                .depthM())
        .containsExactly(expectedM, 0);
  }
}
