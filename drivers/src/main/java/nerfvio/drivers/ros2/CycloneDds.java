package nerfvio.drivers.ros2;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Cyclone DDS's library, as this computer has it.
 *
 * @param isVersion08 whether it is 0.8, which Ubuntu 22.04 has, and whose configuration differs
 */
record CycloneDds(Ddsc c, boolean isVersion08) {

  private static final Map<String, String> OPTIONS =
      Map.of(Library.OPTION_STRING_ENCODING, "UTF-8");

  static CycloneDds load(Optional<Path> file) throws IOException {
    // Given the bare name, JNA also finds a library that has only versioned names.
    String name = file.map(path -> path.toAbsolutePath().toString()).orElse("ddsc");
    try {
      NativeLibrary library = NativeLibrary.getInstance(name, OPTIONS);
      for (Method function : Ddsc.class.getDeclaredMethods()) {
        library.getFunction(function.getName());
      }
      return new CycloneDds(
          Native.load(name, Ddsc.class, OPTIONS), !has(library, "dds_qset_data_representation"));
    } catch (UnsatisfiedLinkError missing) {
      // The first line that names a cause follows JNA's own heading.
      String cause =
          String.valueOf(missing.getMessage())
              .lines()
              .dropWhile(line -> line.endsWith(":"))
              .findFirst()
              .orElse("");
      throw new IOException(
          file.isPresent()
              ? "ros2.library is no usable Cyclone DDS: " + cause
              : "Cyclone DDS is missing; run 'sudo apt install cyclonedds-tools' (" + cause + ")",
          missing);
    }
  }

  private static boolean has(NativeLibrary library, String function) {
    try {
      library.getFunction(function);
      return true;
    } catch (UnsatisfiedLinkError absent) {
      return false;
    }
  }

  /** Returns a domain's configuration. {@code CYCLONEDDS_URI} comes last, as it does in ROS. */
  String config(Optional<String> networkInterface) {
    String choice =
        isVersion08
            ? "<General><NetworkInterfaceAddress>%s</NetworkInterfaceAddress></General>"
            : "<General><Interfaces><NetworkInterface name=\"%s\"/></Interfaces></General>";
    // Closing does not wait long for a stalled reader, and no message can take much memory.
    return "<CycloneDDS><Domain>"
        + networkInterface.map(choice::formatted).orElse("")
        + "<Internal><WriterLingerDuration>100 ms</WriterLingerDuration>"
        + "<MaxSampleSize>256 KiB</MaxSampleSize></Internal></Domain></CycloneDDS>,"
        + Objects.requireNonNullElse(System.getenv("CYCLONEDDS_URI"), "");
  }

  /** Returns the result of a call, unless it is an error. */
  int check(String action, int result) throws IOException {
    if (result < 0) {
      throw new IOException("Cyclone DDS cannot " + action + ": " + c.dds_strretcode(result));
    }
    return result;
  }
}
