package nerfvio.device;

import java.io.IOException;
import java.io.OutputStream;
import nerfvio.drivers.threads.ThreadRole;

/**
 * The entry point of a command that a running box starts. It ends when the box does, however that
 * ends.
 */
public final class ChildMain {
  private ChildMain() {}

  public static void main(String[] arguments) {
    ThreadRole.PARENT_WATCH.newThread(ChildMain::haltWithParent).start();
    Main.main(arguments);
  }

  /** The parent holds the other end of standard input, and writes nothing. */
  private static void haltWithParent() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException broken) {
      System.err.println("nerfvio: " + broken.getMessage());
    }
    Runtime.getRuntime().halt(1);
  }
}
