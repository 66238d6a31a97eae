#!/usr/bin/env python3
"""Times ROS 2 and MAVLink against MQTT in one run, while their readers stall, die and return.

Usage: benchmarks/links.py udp|serial SECONDS RECORDING [OPTION OF run]...

The recording must last for seven phases of SECONDS each, after its first pose. MAVLink goes over
UDP or a pseudo-terminal. One of two Fast DDS readers and the MAVLink reader suffer the faults. All
runs in a network namespace with loopback alone. It needs mosquitto, jcmd and .ci/install-network.
"""

import json
import os
import re
import signal
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

NERFVIO = str(Path(__file__).resolve().parent.parent / "nerfvio")
PEER = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "nerfvio/dds/peer"
NETWORK = 'ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo; exec "$@"'
MAVLINK_PORT = 14540
ODOMETRY_ID = (331).to_bytes(3, "little")
DDS_TOPICS = {
    "nerfvio/pose": "geometry_msgs::msg::dds_::PoseWithCovarianceStamped_",
    "nerfvio/odom": "nav_msgs::msg::dds_::Odometry_",
    "tf": "tf2_msgs::msg::dds_::TFMessage_",
    "diagnostics": "diagnostic_msgs::msg::dds_::DiagnosticArray_",
}

# For each frame, by its stamp in microseconds, the wall clock's ns when its first message came.
Arrivals = dict[int, int]


@dataclass
class Phase:
    name: str
    start_ns: int
    end_ns: int
    heap_mb: float
    resident_mb: float


def read_mavlink(receive: Callable[[], bytes]) -> None:
    """Prints the stamp of each ODOMETRY, and when it came."""
    pending = b""
    while True:
        pending += receive()
        now_ns = time.time_ns()
        while len(pending) > 1 and len(pending) >= (size := pending[1] + 12):
            if pending[0] == 0xFD and pending[7:10] == ODOMETRY_ID:
                print(int.from_bytes(pending[10:18], "little"), now_ns, flush=True)
            pending = pending[size if pending[0] == 0xFD else 1 :]


def first_arrivals(file: Path, parse: Callable[[str], Iterator[tuple[int, int]]]) -> Arrivals:
    arrivals: Arrivals = {}
    for line in file.read_text().split("\n")[:-1]:
        for stamp_us, arrival_ns in parse(line):
            arrivals.setdefault(stamp_us, arrival_ns)
    return arrivals


def parse_mqtt(line: str) -> Iterator[tuple[int, int]]:
    arrival, payload = line.split(" ", 1)
    stamp = json.loads(payload)["stamp"]
    yield stamp["sec"] * 10**6 + stamp["nanosec"] // 1000, int(arrival.replace(".", ""))


def parse_dds(line: str) -> Iterator[tuple[int, int]]:
    if line.startswith("data rt/nerfvio/"):
        _, _, arrival_ns, payload = line.split()
        seconds, nanoseconds = struct.unpack_from("<iI", bytes.fromhex(payload), 4)
        yield seconds * 10**6 + nanoseconds // 1000, int(arrival_ns)


def parse_mavlink(line: str) -> Iterator[tuple[int, int]]:
    stamp_us, arrival_ns = line.split()
    yield int(stamp_us), int(arrival_ns)


class Bench:
    def __init__(self, folder: Path, is_serial: bool) -> None:
        self.folder = folder
        self.processes: list[subprocess.Popen[bytes]] = []
        self.line = os.openpty() if is_serial else None
        self.mavlink_url = f"udp://127.0.0.1:{MAVLINK_PORT}"
        if self.line:
            tty.setraw(self.line[1])
            self.mavlink_url = f"serial://{os.ttyname(self.line[1])}?baud=921600"

    def start(self, name: str, *command: str, stdin: int = subprocess.PIPE) -> int:
        with (self.folder / name).open("ab") as output:
            self.processes.append(subprocess.Popen(command, stdin=stdin, stdout=output))
        return self.processes[-1].pid

    def start_dds(self, name: str) -> int:
        pid = self.start(name, str(PEER), "0", "20")
        orders = self.processes[-1].stdin
        assert orders
        for topic, type_name in DDS_TOPICS.items():
            orders.write(f"subscribe rt/{topic} {type_name} reliable\n".encode())
        orders.flush()
        return pid

    def start_victims(self) -> list[int]:
        reader = ["mavlink", sys.executable, __file__, "read-serial" if self.line else "read-udp"]
        source = self.line[0] if self.line else subprocess.PIPE
        return [self.start_dds("victim"), self.start(*reader, stdin=source)]

    def run(self, phase_s: float, run_arguments: list[str]) -> list[Phase]:
        config = self.folder / "mosquitto.conf"
        config.write_text(
            "listener 1883 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"
            "user root\nlog_type error\n"
        )
        self.start("broker", "mosquitto", "-c", str(config))
        time.sleep(1)
        topics = ["-t", "nerfvio/+/pose", "-t", "nerfvio/+/odom"]
        self.start("mqtt", "mosquitto_sub", "-h", "127.0.0.1", "-F", "%U %p", *topics)
        self.start_dds("dds")
        victims = self.start_victims()
        # Else the heap's first use would count as growth, and so would garbage that is left lying.
        os.environ["NERFVIO_JAVA_OPTIONS"] = "-XX:+AlwaysPreTouch -XX:MarkSweepDeadRatio=0"
        links = ["--set=ros2.enabled=true", f"--set=mavlink.url={self.mavlink_url}"]
        links += ["--set=ros2.domain_id=0", "--set=mavlink.frame=odom", "--mqtt=mqtt://127.0.0.1"]
        self.start("figures", NERFVIO, "run", "--realtime", *links, *run_arguments)
        box = self.processes[-1]
        while (self.folder / "mqtt").stat().st_size == 0 and box.poll() is None:
            time.sleep(0.1)

        phases = []
        for name, fault in [
            ("warm-up", None),
            ("steady", None),
            ("stalled", signal.SIGSTOP),
            ("resumed", signal.SIGCONT),
            ("dead", signal.SIGKILL),
            ("returned", None),
            ("steady", None),
        ]:
            start_ns = time.time_ns()
            if name == "returned":
                victims = self.start_victims()
            for pid in victims if fault else []:
                os.kill(pid, fault or 0)
            time.sleep(phase_s)
            if box.poll() is not None:
                sys.exit("The run ended before the last phase did.")
            phases.append(Phase(name, start_ns, time.time_ns(), *memory_mb(box.pid)))
        box.wait()
        return phases

    def close(self) -> None:
        for process in reversed(self.processes):
            process.kill()
            process.wait()


def memory_mb(pid: int) -> tuple[float, float]:
    """Returns the heap that a full collection leaves, and the resident memory."""
    orders = ["jcmd", str(pid), "-f", "/dev/stdin"]
    heap = subprocess.check_output(orders, input="GC.run\nGC.heap_info\n", text=True)
    used_kb = re.findall(r"tenured.* used (\d+)K", heap)[0]
    resident_kb = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    return int(used_kb) * 1024 / 1e6, int(resident_kb) * 1024 / 1e6


def lateness(link: Arrivals, mqtt: Arrivals, frames: list[int]) -> str:
    """Returns how many frames came within a second of MQTT's, and their median lateness."""
    late_ms = [(link[frame] - mqtt[frame]) / 1e6 for frame in frames if frame in link]
    late_ms = [ms for ms in late_ms if ms < 1000]
    return f"{len(late_ms)}, {statistics.median(late_ms):+.2f} ms" if late_ms else "0"


def report(folder: Path, phases: list[Phase]) -> None:
    mqtt = first_arrivals(folder / "mqtt", parse_mqtt)
    links = [first_arrivals(folder / name, parse_dds) for name in ("dds", "victim")]
    links.append(first_arrivals(folder / "mavlink", parse_mavlink))
    print("| Phase | MQTT | DDS | DDS with faults | MAVLink with faults | Heap, MB | Resident |")
    print("|---" * 7 + "|")
    for phase in phases:
        frames = [frame for frame, ns in mqtt.items() if phase.start_ns <= ns < phase.end_ns]
        cells = [phase.name, str(len(frames)), *(lateness(link, mqtt, frames) for link in links)]
        print("|", " | ".join([*cells, f"{phase.heap_mb:.1f}", f"{phase.resident_mb:.1f}"]), "|")
    figures = json.loads((folder / "figures").read_text())
    print(f"The box dropped {figures['dropped_frames']} of {figures['frames']} frames.")


def main(arguments: list[str]) -> None:
    if arguments == ["read-serial"]:
        read_mavlink(lambda: os.read(0, 4096))
    elif arguments == ["read-udp"]:
        port = socket.socket(type=socket.SOCK_DGRAM)
        port.bind(("127.0.0.1", MAVLINK_PORT))
        read_mavlink(lambda: port.recv(4096))
    elif arguments[:1] == ["inside"]:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(Path(scratch), arguments[1] == "serial")
            try:
                report(bench.folder, bench.run(float(arguments[2]), arguments[3:]))
            finally:
                bench.close()
    elif len(arguments) >= 3 and arguments[0] in ("udp", "serial"):
        # A build may need the network. Root stays root, so that frames get their priority.
        subprocess.run([NERFVIO, "--version"], check=True, stdout=subprocess.DEVNULL)
        user = [] if os.geteuid() == 0 else ["--map-root-user"]
        inside = ["bash", "-ec", NETWORK, "bash", sys.executable, __file__, "inside", *arguments]
        os.environ["PATH"] += ":/usr/sbin"
        os.execvp("unshare", ["unshare", *user, "--net", *inside])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
