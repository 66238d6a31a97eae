package nerfvio.drivers.systemd;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.threads.ThreadRole;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts this process anew. Under systemd it exits, and the unit starts it again. Elsewhere nobody
 * would, so it executes its own command line, and keeps its process id and its terminal.
 */
public final class ProcessRestart {
  private static final Logger LOG = LoggerFactory.getLogger(ProcessRestart.class);

  /** This is EX_TEMPFAIL, which the unit names. */
  private static final int EXIT_STATUS = 75;

  private static final int F_SETFD = 2;
  private static final int FD_CLOEXEC = 1;
  private static final int STANDARD_STREAMS = 3;

  interface Exec extends Library {
    int fcntl(int fd, int command, Object... argument);

    int execv(String program, String[] arguments) throws LastErrorException;
  }

  private ProcessRestart() {}

  /** Returns only if a signal is ending the process, which then must not come back. */
  public static synchronized void now() {
    try {
      Runtime.getRuntime().removeShutdownHook(ThreadRole.EXIT.newThread(() -> {}));
    } catch (IllegalStateException ending) {
      return;
    }
    if (System.getenv("NOTIFY_SOCKET") == null) {
      try {
        execute();
      } catch (IOException | RuntimeException | LinkageError failure) {
        LOG.error("nerfvio cannot start itself; start it again: {}", failure.toString());
      }
    }
    // A shutdown hook could wait for the very thread whose hang has forced this restart.
    Runtime.getRuntime().halt(EXIT_STATUS);
  }

  private static void execute() throws IOException {
    Exec libc = Native.load(Platform.C_LIBRARY_NAME, Exec.class);
    // The JDK's own list of arguments is cut short if the class path is long.
    byte[] line = Files.readAllBytes(Path.of("/proc/self/cmdline"));
    String[] words =
        new String(line, Charset.forName(Native.getDefaultStringEncoding())).split("\0", -1);
    // The JVM leaves its files open across exec, where they would hold ports, locks and the camera.
    for (Path open : Folders.list(Path.of("/proc/self/fd"))) {
      int fd = Integer.parseInt(String.valueOf(open.getFileName()));
      if (fd >= STANDARD_STREAMS) {
        libc.fcntl(fd, F_SETFD, FD_CLOEXEC);
      }
    }
    libc.execv(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        Arrays.copyOf(words, words.length - 1));
  }
}
