package nerfvio.models.relocalization;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.UnaryOperator;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.network.Mlp;
import nerfvio.models.relocalization.ThumbnailSource.Lens;

/** NeRF-VIO's initialization model: an MLP from a thumbnail to {@code mapFromCamera}. */
record NetworkProposer(Lens lens, Mlp network) {
  /** {@code inference} runs the network, on whichever processor. */
  List<Se3> propose(GreyImage image, Camera camera, UnaryOperator<float[]> inference) {
    float[] thumbnail = new float[ThumbnailSource.THUMBNAIL_PIXELS];
    ThumbnailSource.photographed(image, camera, lens).cut(So3.IDENTITY, thumbnail, 0);
    Se3 pose = PoseOutput.of(inference.apply(thumbnail), 0).pose();
    boolean finite = pose.translation().isFinite() && Double.isFinite(pose.rotation().w());
    return finite ? List.of(pose) : List.of();
  }

  void write(DataOutput out) throws IOException {
    ArrayCodec.write(out, lens);
    ArrayCodec.write(out, network);
  }

  static NetworkProposer read(ByteBuffer in) {
    Lens lens = ArrayCodec.readLens(in);
    return new NetworkProposer(
        lens, ArrayCodec.readMlp(in, ThumbnailSource.THUMBNAIL_PIXELS, PoseOutput.LENGTH));
  }
}
