package nerfvio.drivers.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * A zip archive that is made as it is read, so that it needs neither room on the disk nor a thread
 * of its own.
 */
public final class ZipStream extends InputStream {
  private static final int BLOCK_BYTES = 1 << 16;

  private final Deque<Member> members;
  private final ByteArrayOutputStream made = new ByteArrayOutputStream();
  private final ZipOutputStream zip = new ZipOutputStream(made);
  private InputStream ready = InputStream.nullInputStream();
  private @Nullable InputStream content;
  private boolean isFinished;

  /** Opens a member's content. */
  @FunctionalInterface
  public interface Source {
    InputStream open() throws IOException;
  }

  /** One file of the archive. */
  public record Member(String name, Source source) {
    public static Member ofText(String name, String text) {
      return new Member(name, () -> new ByteArrayInputStream(text.getBytes(UTF_8)));
    }

    /** The file under its own name, in a folder whose name ends in a slash. */
    public static Member ofFile(String folder, Path file) {
      return new Member(folder + file.getFileName(), () -> Files.newInputStream(file));
    }
  }

  /** A member whose file is gone by its turn is left out. */
  public ZipStream(List<Member> members) {
    this.members = new ArrayDeque<>(members);
    // Maps and logs are compressed already, and the box needs its processor.
    zip.setLevel(Deflater.NO_COMPRESSION);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (ready.available() == 0 && !isFinished) {
      makeMore();
      ready = new ByteArrayInputStream(made.toByteArray());
      made.reset();
    }
    return ready.read(into, offset, length);
  }

  @Override
  public void close() throws IOException {
    try (zip) {
      if (content != null) {
        content.close();
      }
    }
  }

  private void makeMore() throws IOException {
    if (content != null) {
      byte[] block = content.readNBytes(BLOCK_BYTES);
      zip.write(block);
      if (block.length == 0) {
        content.close();
        content = null;
      }
    } else if (members.isEmpty()) {
      zip.finish();
      isFinished = true;
    } else {
      begin(members.remove());
    }
  }

  private void begin(Member member) throws IOException {
    try {
      content = member.source().open();
    } catch (NoSuchFileException gone) {
      return;
    }
    zip.putNextEntry(new ZipEntry(member.name()));
  }
}
