package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import nerfvio.estimator.BadInputException;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.TileContent;
import org.jspecify.annotations.Nullable;

/** A field that stays in the map's file until a render needs it. */
final class StoredField implements ContentSource {
  private final OpenMapFile file;
  private final FieldSections.Locations sections;
  private final TileStore store;
  private WeakReference<@Nullable RadianceField> decoded = new WeakReference<>(null);

  StoredField(OpenMapFile file, FieldSections.Locations sections, TileStore store) {
    this.file = file;
    this.sections = sections;
    this.store = store;
  }

  @Override
  public synchronized RadianceField get() {
    RadianceField field = decoded.get();
    if (field == null) {
      FieldSections.Bodies bodies = bodies();
      try {
        field = FieldSections.CODES.decode(bodies);
      } catch (BadInputException fault) {
        throw fault.at(file.path());
      }
      decoded = new WeakReference<>(field);
    }
    store.fields().keep(this, field);
    return field;
  }

  @Override
  public Future<TileContent> loadAhead() {
    FutureTask<TileContent> load = new FutureTask<>(this::get);
    store.inBackground(load);
    return load;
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
    FieldSections.CODES.write(bodies(), out);
  }

  private FieldSections.Bodies bodies() {
    return new FieldSections.Bodies(file.read(sections.surface()), file.read(sections.radiance()));
  }
}
