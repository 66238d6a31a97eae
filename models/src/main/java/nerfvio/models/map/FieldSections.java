package nerfvio.models.map;

import java.io.DataOutput;
import java.io.IOException;
import java.io.RandomAccessFile;
import nerfvio.models.field.RadianceCodec;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.field.SurfaceCodec;

/** The two ways in which a map file holds a field, each as two sections. */
enum FieldSections {
  HALVES(1, "SURF", "RADI"),
  CODES(2, "DIST", "FEAT");

  /** The first format that had these sections. */
  final int format;

  private final String surface;
  private final String radiance;

  /** The content of both sections. */
  record Bodies(byte[] surface, byte[] radiance) {}

  record Locations(Sections.Location surface, Sections.Location radiance) {}

  FieldSections(int format, String surface, String radiance) {
    this.format = format;
    this.surface = surface;
    this.radiance = radiance;
  }

  static FieldSections of(RadianceField field) {
    return field.isQuantized() ? CODES : HALVES;
  }

  /** The sections that come next in a file of this format. Format 2 may hold either kind. */
  static FieldSections next(RandomAccessFile in, int format) throws IOException {
    return format < CODES.format || Sections.isNext(in, HALVES.surface) ? HALVES : CODES;
  }

  void write(RadianceField field, DataOutput out) throws IOException {
    Sections.write(out, surface, body -> SurfaceCodec.write(field.surface(), body));
    Sections.write(out, radiance, body -> RadianceCodec.write(field, body));
  }

  void write(Bodies bodies, DataOutput out) throws IOException {
    Sections.write(out, surface, body -> body.write(bodies.surface));
    Sections.write(out, radiance, body -> body.write(bodies.radiance));
  }

  Bodies read(RandomAccessFile in) throws IOException {
    return new Bodies(Sections.body(in, surface), Sections.body(in, radiance));
  }

  RadianceField decode(Bodies bodies) {
    if (this == CODES) {
      Surface shape = Sections.parse(surface, bodies.surface, SurfaceCodec::readCodes);
      return Sections.parse(radiance, bodies.radiance, in -> RadianceCodec.readCodes(shape, in));
    }
    Surface shape = Sections.parse(surface, bodies.surface, SurfaceCodec::readHalves);
    return Sections.parse(radiance, bodies.radiance, in -> RadianceCodec.readHalves(shape, in));
  }

  /** Passes over both sections, and checks their checksums. */
  Locations verify(RandomAccessFile in) throws IOException {
    return new Locations(Sections.verify(in, surface), Sections.verify(in, radiance));
  }
}
