package nerfvio.packaging;

import static nerfvio.drivers.Processes.run;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import nerfvio.drivers.Processes;
import nerfvio.estimator.testing.Prerequisites;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The installed unit with all its hardening, under a real systemd in a scratch system. */
@Tag("slow")
class ServiceIT {
  /** Mounts each kind of file system that the scratch system needs. */
  private static final String FILE_SYSTEMS =
      """
      mount -t tmpfs none "$1"; cd "$1"; mkdir upper work
      mount --mkdir -t overlay -o lowerdir=/etc,upperdir=upper,workdir=work none etc
      mount --mkdir -t cgroup2 none cgroup
      """;

  private static final String LIFE =
      """
      pid() { systemctl show --value --property=MainPID nerfvio; }
      listen() { mosquitto_sub -t 'nerfvio/+/status' "$@"; }

      dpkg --force-depends --install /nerfvio.deb
      echo "installed: $(systemctl is-active nerfvio)"
      first=$(pid)
      echo "user: $(stat -c %U /proc/$first)"
      grep Seccomp: /proc/$first/status
      grep -m1 'no RealSense camera' \\
        <(listen -u nerfvio -P "$(cat /etc/nerfvio/password)" -W 60)
      grep -m1 -o '/var/cache/nerfvio/.*libjnirealsense2.so' /proc/$first/maps
      listen -C 1 -W 60 || echo "no login: refused"
      page() { curl --silent --noproxy '*' --max-time 60 "${@:2}" "http://127.0.0.1:8080/$1"; }
      page api/live
      page assets/OrbitControls.js --user ":$(cat /etc/nerfvio/password)" | grep -o 'class OrbitControls'
      page api/live --user ":$(cat /etc/nerfvio/password)"

      secure() {
        curl --silent --noproxy '*' --max-time 60 --cacert /var/lib/nerfvio/certificate.pem \\
          --user ":$1" "https://localhost:8443/api/$2" "${@:3}"
      }
      order() { secure "$1" command --data "{\\"id\\": 1, \\"command\\": $2}"; }
      await_other() {
        until [[ $(pid) != @(0|$1) ]] && systemctl is-active --quiet nerfvio; do sleep 0.5; done
      }
      viewer=$(cat /etc/nerfvio/read-only-password)
      full=$(cat /etc/nerfvio/password)
      order "$viewer" '"restart"'
      order "$full" '"set_password", "password": "'"$full"'", "new_password": "a new one"'
      order "a new one" '"set_settings", "settings": {"map.fix_hz": 5}'
      order "a new one" '"restart"'
      await_other $first
      secure "a new one" settings | grep -o '"map.fix_hz":{"value":"[^"]*"'

      on_trial=$(pid)
      kill -STOP $on_trial
      await_other $on_trial
      echo "frozen: restarted"
      secure "$viewer" settings | grep -o '"map.fix_hz":{"value":"[^"]*"'

      second=$(pid)
      dpkg --force-depends --install /nerfvio.deb
      [[ $(pid) != $second ]] && echo "upgraded: $(systemctl is-active nerfvio)"

      third=$(pid)
      dpkg --remove nerfvio
      [[ -e /proc/$third ]] || echo "removed: stopped"
      """;

  @Test
  void itStartsOnInstallationOutlivesAFreezeAndStopsOnRemoval(@TempDir Path folder) {
    Prerequisites.tools("dpkg", "deb-systemd-invoke", "mosquitto_sub", "ip", "curl", "pivot_root");
    Prerequisites.tools("systemctl", "systemd-sysusers", "/usr/lib/systemd/systemd");
    // The service runs the system's Java, whichever one runs this test.
    Prerequisites.tool("/usr/bin/java");
    if (!run("id", "-u").strip().equals("0")) {
      Prerequisites.missing("only root can run a service under another user");
    }
    if (!Processes.succeeds(
        Processes.command(
            "unshare",
            "--mount",
            "--pid",
            "--net",
            "--cgroup",
            "--fork",
            "bash",
            "-ec",
            FILE_SYSTEMS,
            "bash",
            folder))) {
      Prerequisites.missing("this root may not make namespaces, or mount cgroup2 and overlays");
    }
    Path script = Path.of("src/test/resources/nerfvio/packaging/scratch-system.sh");

    String output = run("bash", script.toAbsolutePath(), folder, Deb.forThisMachine().file(), LIFE);

    assertThat(output)
        .containsSubsequence(
            "installed: active",
            "user: nerfvio",
            "Seccomp:\t2",
            "no RealSense camera is plugged in",
            "libjnirealsense2.so",
            "no login: refused",
            "give the box's password",
            "class OrbitControls",
            "\"device_id\"",
            "this login is read-only",
            "\"servers\":[\"page\",\"broker\"]",
            "\"map.fix_hz\":{\"value\":\"5\"",
            "frozen: restarted",
            "\"map.fix_hz\":{\"value\":\"0\"",
            "upgraded: active",
            "removed: stopped");
  }
}
