package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;
import nerfvio.models.mesh.Mesh;

/** Holds a tile's content, in memory or in its file. Threads may share it. */
public interface ContentSource {
  /** Returns the same object for as long as anybody holds it. */
  TileContent get();

  /**
   * Starts to load the content on another thread, if there is one for that. The result only keeps
   * the content in memory, and may never complete: {@link #get} gives the content, or its fault.
   */
  default Future<TileContent> loadAhead() {
    return CompletableFuture.completedFuture(get());
  }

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
