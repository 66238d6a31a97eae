package nerfvio.packaging;

import static nerfvio.drivers.Processes.run;

import java.nio.file.Path;
import nerfvio.drivers.Processes;

/** The packages that this build has made. */
enum Deb {
  AMD64("amd64"),
  ARM64("arm64");

  final String architecture;

  Deb(String architecture) {
    this.architecture = architecture;
  }

  static Deb forThisMachine() {
    return System.getProperty("os.arch").equals("aarch64") ? ARM64 : AMD64;
  }

  Path file() {
    return Path.of("target", "nerfvio_" + architecture + ".deb").toAbsolutePath();
  }

  void unpackInto(Path root) {
    run("dpkg-deb", "--extract", file(), root);
  }

  /**
   * Returns an unpacked package's launcher, which runs in that folder with the parent folder as its
   * home.
   */
  static ProcessBuilder nerfvio(Path root, Object... arguments) {
    ProcessBuilder command =
        Processes.command(root.resolve("usr/bin/nerfvio").toString(), arguments);
    command.environment().keySet().removeIf(name -> name.startsWith("XDG_"));
    command.environment().put("JAVA_HOME", System.getProperty("java.home"));
    command.environment().put("NERFVIO_JAVA_OPTIONS", "-Duser.home=" + root.getParent());
    return command.directory(root.toFile());
  }
}
