package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;
import nerfvio.models.mesh.Mesh;

/** Holds a tile's content, ready or compressed. Threads may share it. */
public interface ContentSource {
  /** Returns the same object for as long as anybody holds it. */
  TileContent get();

  /** Tells without decoding the content. */
  boolean isMesh();

  /** The oldest format of the map file that can hold the content. */
  int format();

  /** Writes the content's sections. */
  void write(DataOutput out) throws IOException;

  /** Content that is always ready. */
  static ContentSource of(TileContent content) {
    return new ContentSource() {
      @Override
      public TileContent get() {
        return content;
      }

      @Override
      public boolean isMesh() {
        return content instanceof Mesh;
      }

      @Override
      public int format() {
        return content instanceof RadianceField field ? FieldSections.of(field).format : 1;
      }

      @Override
      public void write(DataOutput out) throws IOException {
        if (content instanceof RadianceField field) {
          FieldSections.of(field).write(field, out);
        } else {
          MeshSections.write((Mesh) content, out);
        }
      }
    };
  }
}
