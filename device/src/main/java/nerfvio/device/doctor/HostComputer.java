package nerfvio.device.doctor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The computer, as its files under {@code root} describe it. */
record HostComputer(Path root) {
  private static final String TEGRA_RELEASE = "etc/nv_tegra_release";

  boolean isJetson() {
    return Files.exists(file(TEGRA_RELEASE));
  }

  /** The release of Jetson Linux, such as 36.4.3. */
  Optional<String> jetsonRelease() {
    return find(TEGRA_RELEASE, "R(\\d+) \\(release\\)")
        .flatMap(major -> find(TEGRA_RELEASE, "REVISION: ([\\d.]+)").map(r -> major + "." + r));
  }

  Path file(String name) {
    return root.resolve(name);
  }

  /** A file's text; empty if the file cannot be read. */
  String text(String name) {
    try {
      return Files.readString(file(name), ISO_8859_1);
    } catch (IOException absent) {
      return "";
    }
  }

  /** Group 1 of the regular expression's first match in the file. */
  Optional<String> find(String name, String expression) {
    Matcher matcher = Pattern.compile(expression).matcher(text(name));
    return matcher.find() ? Optional.of(matcher.group(1)) : Optional.empty();
  }
}
