package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import nerfvio.estimator.BadInputException;
import nerfvio.models.field.RadianceField;
import org.jspecify.annotations.Nullable;

/**
 * A field that stays compressed, at about a seventh of its size, until a render needs it. The bytes
 * are in memory, so the map's file may be deleted or overwritten meanwhile.
 */
final class CompressedField implements ContentSource {
  private final Path file;
  private final FieldSections.Bodies bodies;
  private final FieldCache cache;
  private WeakReference<@Nullable RadianceField> decoded = new WeakReference<>(null);

  /** The file is only named in messages. */
  CompressedField(Path file, FieldSections.Bodies bodies, FieldCache cache) {
    this.file = file;
    this.bodies = bodies;
    this.cache = cache;
  }

  @Override
  public synchronized RadianceField get() {
    RadianceField field = decoded.get();
    if (field == null) {
      try {
        field = FieldSections.CODES.decode(bodies);
      } catch (BadInputException fault) {
        throw fault.at(file);
      }
      decoded = new WeakReference<>(field);
    }
    cache.keep(this, field);
    return field;
  }

  @Override
  public boolean isMesh() {
    return false;
  }

  @Override
  public int format() {
    return FieldSections.CODES.format;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    FieldSections.CODES.write(bodies, out);
  }
}
