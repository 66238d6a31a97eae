package nerfvio.models.map;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import nerfvio.models.field.RadianceField;

/**
 * Keeps the decoded fields that were used last, and lets go of the rest. A renderer also holds the
 * few that it is using. Threads may share an instance.
 */
public final class FieldCache {
  private static final long DEFAULT_BYTES = 96 << 20;

  private final long limitBytes;
  private final Map<CompressedField, RadianceField> fields = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  public FieldCache() {
    this(DEFAULT_BYTES);
  }

  FieldCache(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  synchronized void keep(CompressedField source, RadianceField field) {
    bytes += fields.put(source, field) == null ? field.bytes() : 0;
    for (Iterator<RadianceField> oldest = fields.values().iterator();
        bytes > limitBytes && fields.size() > 1; ) {
      bytes -= oldest.next().bytes();
      oldest.remove();
    }
  }

  synchronized int size() {
    return fields.size();
  }
}
