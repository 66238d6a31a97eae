package nerfvio.packaging;

import static nerfvio.drivers.Processes.command;
import static nerfvio.drivers.Processes.run;
import static nerfvio.drivers.Processes.withMounts;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Installs the package with the real dpkg, in a scratch root. */
@Tag("slow")
class InstallIT {
  /** A package script that forgot the scratch root fails, and cannot harm this machine. */
  private static final String READ_ONLY_SYSTEM =
      """
      for folder in /etc /usr /var; do
        mount --rbind $folder $folder
        mount -o remount,bind,ro $folder
      done
      mount -t tmpfs none /run
      """;

  private static final String ENABLED =
      "etc/systemd/system/multi-user.target.wants/nerfvio.service";

  @TempDir Path folder;
  private Path root;
  private Path password;
  private Path settings;

  @BeforeEach
  void makeAnEmptySystem() throws IOException {
    Prerequisites.tools("dpkg", "systemctl", "systemd-sysusers");
    root = folder.resolve("root");
    password = root.resolve("etc/nerfvio/password");
    settings = root.resolve("etc/nerfvio/nerfvio.yaml");
    Files.createDirectories(root.resolve("var/lib/dpkg/updates"));
    Files.createFile(root.resolve("var/lib/dpkg/status"));
    Files.createFile(folder.resolve("owners"));
  }

  @Test
  void installationMakesAUserItsFoldersAndAPasswordForThisBoxAlone() throws IOException {
    String output = dpkg("--install", Deb.forThisMachine().file());

    String secret = Files.readString(password).strip();
    assertThat(secret).matches("[0-9a-f]{32}");
    assertThat(output).contains(secret);
    String[] user = run("grep", "^nerfvio:", root.resolve("etc/passwd")).split(":", -1);
    assertThat(ownerAndMode(password)).isEqualTo("0:" + user[3] + " 640");
    for (String own : List.of("lib/nerfvio", "lib/nerfvio/maps", "lib/nerfvio/logs")) {
      assertThat(ownerAndMode(root.resolve("var/" + own)))
          .isEqualTo(user[2] + ":" + user[3] + " 2775");
    }
    assertThat(root.resolve("etc/group")).content().containsPattern("plugdev:.*:nerfvio");
    assertThat(root.resolve(ENABLED)).isSymbolicLink();
    Settings shipped = Settings.load(Optional.of(settings), Map.of());
    assertThat(shipped.mqtt().passwordFile()).contains(Path.of("/etc/nerfvio/password"));
    Path readOnly = root.resolve("etc/nerfvio/read-only-password");
    assertThat(readOnly).content().matches("[0-9a-f]{32}\n").doesNotContain(secret);
    assertThat(ownerAndMode(readOnly)).isEqualTo("0:" + user[3] + " 640");
    assertThat(shipped.device().stateFolder()).isEqualTo(Path.of("/var/lib/nerfvio"));

    Path map = Files.writeString(root.resolve("var/lib/nerfvio/maps/room.nvmap"), "map");
    Path secrets = Files.createDirectory(root.resolve("var/lib/nerfvio/secrets"));
    Files.writeString(secrets.resolve("key.pem"), "key");
    dpkg("--purge", "nerfvio");
    assertThat(secrets).doesNotExist();
    assertThat(root.resolve("etc/nerfvio")).doesNotExist();
    assertThat(Files.isSymbolicLink(root.resolve(ENABLED))).isFalse();
    assertThat(map).hasContent("map");
    dpkg("--install", Deb.forThisMachine().file());
    assertThat(password).content().doesNotContain(secret);
  }

  @Test
  void anUpgradeARemovalAndAReinstallationKeepWhatIsTheOwners() throws IOException {
    dpkg("--install", Deb.forThisMachine().file());
    Files.writeString(settings, "mount: [0, 0, 1, 0, 0, 0, 1]\n", StandardOpenOption.APPEND);
    Files.delete(root.resolve(ENABLED));
    Map<Path, String> kept =
        Map.of(
            settings,
            Files.readString(settings),
            password,
            Files.readString(password),
            Files.writeString(root.resolve("var/lib/nerfvio/maps/room.nvmap"), "map"),
            "map",
            Files.writeString(root.resolve("var/lib/nerfvio/logs/trip.mcap"), "log"),
            "log");

    Path newer = withVersion("99");
    for (Object[] step :
        new Object[][] {{"--install", newer}, {"--remove", "nerfvio"}, {"--install", newer}}) {
      assertThat(dpkg(step)).contains("(99)").doesNotContain(kept.get(password).strip());
      kept.forEach((file, content) -> assertThat(file).hasContent(content));
      assertThat(Files.exists(root.resolve("usr/bin/nerfvio"))).isEqualTo(step[1] == newer);
      assertThat(Files.isSymbolicLink(root.resolve(ENABLED))).as("enabled again").isFalse();
    }
  }

  private Path withVersion(String version) throws IOException {
    Path tree = folder.resolve("tree");
    run("dpkg-deb", "--raw-extract", Deb.forThisMachine().file(), tree);
    Path control = tree.resolve("DEBIAN/control");
    Files.writeString(
        control, Files.readString(control).replaceFirst("Version: .*", "Version: " + version));
    Path deb = folder.resolve("newer.deb");
    run("dpkg-deb", "-Znone", "--root-owner-group", "--build", tree, deb);
    return deb;
  }

  private String dpkg(Object... action) {
    List<Object> words = new ArrayList<>(List.of("dpkg", "--root=" + root, "--log=/dev/null"));
    words.add("--force-script-chrootless,depends,unsafe-io,bad-path");
    words.addAll(List.of(action));
    return asRoot(words);
  }

  private String ownerAndMode(Path file) {
    return asRoot(List.of("stat", "-c", "%u:%g %a", file)).strip();
  }

  /** fakeroot remembers the files' owners from one command to the next. */
  private String asRoot(List<Object> words) {
    Path owners = folder.resolve("owners");
    List<Object> all = new ArrayList<>(List.of("-i", owners, "-s", owners, "--"));
    all.addAll(words);
    ProcessBuilder isolated =
        withMounts(READ_ONLY_SYSTEM, folder, command("fakeroot", all.toArray()));
    isolated.environment().put("FAKEROOTDONTTRYCHOWN", "1");
    return run(isolated);
  }
}
