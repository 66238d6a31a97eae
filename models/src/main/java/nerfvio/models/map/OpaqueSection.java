package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A section that no installed {@link MapExtension} reads. Its bytes are written back unchanged. */
record OpaqueSection(String name, byte[] bytes) implements TileSection {
  static OpaqueSection read(String name, ByteBuffer in) {
    byte[] bytes = new byte[in.remaining()];
    in.get(bytes);
    return new OpaqueSection(name, bytes);
  }

  @Override
  public void write(DataOutput out) throws IOException {
    out.write(bytes);
  }

  @Override
  public String describe() {
    return "section " + name + ": " + bytes.length + " bytes, which no installed module reads";
  }
}
