"""Writes a EuRoC folder as ROS 1 bags with ROS's own library: write_bags.py FOLDER OUT VARIANT...

Raw variants take each image's pixels from FILE.raw beside it, and its size from sensor.yaml.
"""

import random
import re
import shutil
import struct
import sys
from pathlib import Path
from typing import Callable, Iterator

import genpy
import rosbag
import roslz4  # noqa: F401 (rosbag loads without it, and then fails to write LZ4)
import yaml
from geometry_msgs.msg import PoseStamped, Transform, TransformStamped, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu, RegionOfInterest
from std_msgs.msg import Float32
from tf2_msgs.msg import TFMessage

Entry = tuple[str, genpy.Message]

FOLDER, OUT = Path(sys.argv[1]), Path(sys.argv[2])
CAMERA = yaml.safe_load((FOLDER / "mav0/cam0/sensor.yaml").read_text())
WIDTH, HEIGHT = CAMERA["resolution"]
VIEWER = "/device_0/sensor_"


def rows(name: str) -> list[list[str]]:
    lines = (FOLDER / name).read_text().splitlines()
    return [re.split("[, ]", line) for line in lines if not line.startswith("#")]


def stamped(message: genpy.Message, stamp_ns: str, frame: str) -> genpy.Message:
    message.header.stamp = genpy.Time(*divmod(int(stamp_ns), 10**9))
    message.header.frame_id = frame
    return message


def fill(target: genpy.Message, values: list) -> None:
    for axis, value in zip("xyzw", values):
        setattr(target, axis, float(value))


def raw(
    topic: str,
    encoding: str = "mono8",
    pixel: Callable[[int], bytes] = lambda v: bytes([v]),
    big_endian: bool = False,
) -> Iterator[Entry]:
    for stamp, name in rows("mav0/cam0/data.csv"):
        grey = (FOLDER / "mav0/cam0/data" / (name + ".raw")).read_bytes()
        lines = [
            b"".join(map(pixel, grey[y * WIDTH : (y + 1) * WIDTH])) + b"pad!" for y in range(HEIGHT)
        ]
        image = Image(None, HEIGHT, WIDTH, encoding, big_endian, len(lines[0]), b"".join(lines))
        yield topic, stamped(image, stamp, "optical")


def compressed() -> Iterator[Entry]:
    for stamp, name in rows("mav0/cam0/data.csv"):
        image = CompressedImage(
            None, name.split(".")[-1], (FOLDER / "mav0/cam0/data" / name).read_bytes()
        )
        yield "/cam0/image_raw/compressed", stamped(image, stamp, "optical")


def depth(topic: str, encoding: str, pixel: bytes, frame: str) -> Iterator[Entry]:
    for stamp, _ in rows("mav0/cam0/data.csv"):
        image = Image(
            None, HEIGHT, WIDTH, encoding, False, WIDTH * len(pixel), pixel * WIDTH * HEIGHT
        )
        yield topic, stamped(image, stamp, frame)


def imu(topic: str, gyro: bool = True, accel: bool = True, every: int = 1) -> Iterator[Entry]:
    for row in rows("mav0/imu0/data.csv")[::every]:
        sample = Imu()
        fill(sample.angular_velocity, row[1:4] if gyro else [])
        fill(sample.linear_acceleration, row[4:7] if accel else [])
        yield topic, stamped(sample, row[0], "imu")


def poses() -> Iterator[Entry]:
    for row in rows("groundtruth.txt"):
        pose = PoseStamped()
        fill(pose.pose.position, row[1:4])
        fill(pose.pose.orientation, row[4:8])
        yield "/mocap", stamped(pose, row[0].replace(".", ""), "world")


def wheels() -> Iterator[Entry]:
    for row in rows("mav0/imu0/data.csv")[::10]:
        odometry, twist = Odometry(child_frame_id="base_link"), TwistStamped()
        fill(odometry.twist.twist.linear, [0.5, 0, 0])
        fill(odometry.twist.twist.angular, [0, 0, 0.25])
        twist.twist = odometry.twist.twist
        yield "/odom", stamped(odometry, row[0], "odom")
        yield "/twist", stamped(twist, row[0], "base_link")


def camera_info(topic: str, model: str = "plumb_bob") -> Entry:
    fx, fy, cx, cy = CAMERA["intrinsics"]
    return topic, CameraInfo(
        height=HEIGHT,
        width=WIDTH,
        distortion_model=model,
        D=CAMERA["distortion_coefficients"] + [0],
        K=[fx, 0, cx, 0, fy, cy, 0, 0, 1],
    )


def readouts() -> list[Entry]:
    """One camera, as drivers state it with binning and a region of interest."""
    fx, fy, cx, cy = CAMERA["intrinsics"]
    full = [2 * fx, 0, 2 * cx + 0.5 + 6, 0, 3 * fy, 3 * cy + 1 + 4, 0, 0, 1]
    region = RegionOfInterest(6, 4, 3 * HEIGHT, 2 * WIDTH, True)
    cropped = dict(width=2 * WIDTH + 10, height=3 * HEIGHT + 12, K=full, roi=region)
    stated = {
        "/standard/image": cropped,
        "/packed/image/compressed": cropped,
        "/all_binned/image": {},
        "/matrix_binned/image": dict(width=2 * WIDTH, height=3 * HEIGHT),
        "/other_size/image": dict(cropped, binning_x=4),
        "/moved/image_rect": dict(cropped, P=[*full[:3], 0, *full[3:6], 0, 0, 0, 1, 0]),
    }
    entries = [*imu("/imu0"), link("imu", "optical", transform([0, 0, 0]))]
    for topic, fields in stated.items():
        name, info = camera_info("/" + topic.split("/")[1] + "/camera_info")
        for field, value in (dict(binning_x=2, binning_y=3) | fields).items():
            setattr(info, field, value)
        images = compressed() if topic.endswith("compressed") else raw(topic)
        entries += [(name, info), *((topic, image) for _, image in images)]
    return entries


def transform(translation: list[float], rotation: tuple[float, ...] = (0, 0, 0, 1)) -> Transform:
    result = Transform()
    fill(result.translation, translation)
    fill(result.rotation, list(rotation))
    return result


def link(parent: str, child: str, pose: Transform) -> Entry:
    return "/tf_static", TFMessage([stamped(TransformStamped(None, child, pose), "0", parent)])


def plain() -> list[Entry]:
    return [*raw("/cam0/image_raw"), *imu("/imu0")]


def encodings() -> list[Entry]:
    return [
        *imu("/imu0"),
        *raw("/rgb8", "rgb8", lambda v: bytes([v, v, v])),
        *raw("/bgra8", "bgra8", lambda v: bytes([v, v, v, 255])),
        *raw("/red", "bgr8", lambda v: bytes([0, 0, 255])),
        *raw("/mono16", "mono16", lambda v: bytes([7, v])),
        *raw("/big_endian", "mono16", lambda v: bytes([v, 7]), big_endian=True),
        *raw("/uyvy", "yuv422", lambda v: bytes([128, v])),
        *raw("/yuyv", "yuv422_yuy2", lambda v: bytes([v, 128])),
        *raw("/h264", "h264"),
    ]


def published() -> list[Entry]:
    """All that a driver publishes. The camera sits at (0.1, 0.2, 0) of the IMU, turned about z."""
    return [
        *plain(),
        *poses(),
        camera_info("/cam0/camera_info"),
        *depth("/depth/image", "32FC1", struct.pack("<f", 1.5), "optical"),
        link("/base", "imu", transform([1, 0, 0])),
        link("base", "camera", transform([1.1, 0, 0])),
        link("camera", "optical", transform([0, 0.2, 0], (0, 0, 0.5**0.5, 0.5**0.5))),
    ]


def viewer() -> list[Entry]:
    """RealSense Viewer's topics. The colour camera sees the depth camera at (0.25, 0, 0.5)."""
    colour, distance = VIEWER + "1/Color_0", VIEWER + "0/Depth_0"
    gyro, accel = VIEWER + "2/Gyro_0", VIEWER + "2/Accel_0"
    return [
        *raw(colour + "/image/data"),
        camera_info(colour + "/info/camera_info", "Inverse Brown Conrady"),
        *depth(distance + "/image/data", "mono16", struct.pack("<H", 20000), "0"),
        camera_info(distance + "/info/camera_info", "Brown Conrady"),
        (VIEWER + "0/option/Depth Units/value", Float32(1e-4)),
        *imu(gyro + "/imu/data", accel=False),
        *imu(accel + "/imu/data", gyro=False),
        (distance + "/tf/0", transform([0, 0, 0])),
        (colour + "/tf/0", transform([0.25, 0, 0.5])),
        (gyro + "/tf/0", transform([0, 0.01, 0])),
        (accel + "/tf/0", transform([0, 0.01, 0])),
    ]


CONTENTS: dict[str, Callable[[], list[Entry]]] = {
    "compressed": lambda: [*compressed(), *imu("/imu0")],
    "two-topics": lambda: [*raw("/cam"), *imu("/a", accel=False), *imu("/b", gyro=False, every=2)],
    "two-imus": lambda: [*plain(), *imu("/imu1")],
    "no-gyro": lambda: [*raw("/cam"), *imu("/accel/sample", gyro=False)],
    "wheels": lambda: [*plain(), *wheels()],
    "encodings": encodings,
    "published": published,
    "readouts": readouts,
    "viewer": viewer,
}


def logged(entry: Entry) -> genpy.Time:
    """Images arrive later than the IMU samples of their time, as in a real recording."""
    message = entry[1]
    if not hasattr(message, "header") or message.header.stamp.is_zero():
        return genpy.Time(0, 1)
    return message.header.stamp + genpy.Duration(
        0, 1_000_000 if isinstance(message, Imu) else 80_000_000
    )


def write(variant: str) -> None:
    entries = sorted(CONTENTS.get(variant, plain)(), key=logged)
    if variant == "unsorted":
        random.Random(1).shuffle(entries)
    path = OUT / (variant + ".bag")
    compression = next((name for name in ("bz2", "lz4") if name in variant), "none")
    with rosbag.Bag(str(path) + ".active", "w", compression, chunk_threshold=16384) as bag:
        for entry in entries:
            bag.write(*entry, logged(entry))
        if "crashed" in variant:
            bag._file.flush()
            shutil.copy(bag.filename, path)
    if "crashed" not in variant:
        shutil.move(str(path) + ".active", path)


for name in sys.argv[3:]:
    write(name)
