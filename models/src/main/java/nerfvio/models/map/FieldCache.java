package nerfvio.models.map;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import nerfvio.models.field.RadianceField;

/**
 * Keeps the decoded fields that were used last, and lets go of the rest. A renderer also holds the
 * few that it is using. Threads may share an instance.
 */
final class FieldCache {
  private final long limitBytes;
  private final Map<StoredField, RadianceField> fields = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  FieldCache(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  synchronized void keep(StoredField source, RadianceField field) {
    bytes += fields.put(source, field) == null ? field.bytes() : 0;
    for (Iterator<RadianceField> oldest = fields.values().iterator();
        bytes > limitBytes && fields.size() > 1; ) {
      bytes -= oldest.next().bytes();
      oldest.remove();
    }
  }

  synchronized void clear() {
    fields.clear();
    bytes = 0;
  }

  synchronized int size() {
    return fields.size();
  }
}
