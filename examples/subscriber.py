#!/usr/bin/python3
"""Prints where each nerfvio box is. Needs paho-mqtt (Debian: python3-paho-mqtt)."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import paho.mqtt.client as mqtt


def describe(pose: dict[str, Any]) -> str:
    """The position and the heading, if a robot may steer by them."""
    if pose["state"] != "localized":
        return f"{pose['state']}: do not steer by the pose"
    p, q, covariance = pose["position"], pose["orientation"], pose["covariance"]
    heading = math.atan2(
        2 * (q["w"] * q["z"] + q["x"] * q["y"]), 1 - 2 * (q["y"] ** 2 + q["z"] ** 2)
    )
    sigma = math.sqrt(covariance[0] + covariance[7] + covariance[14])
    return (
        f"{pose['state']} at {p['x']:.3f} {p['y']:.3f} {p['z']:.3f} m,"
        f" heading {math.degrees(heading):.1f} deg, sigma {sigma:.3f} m"
    )


def on_connect(
    client: mqtt.Client, _data: object, _flags: object, code: object, *_: object
) -> None:
    if code != 0:
        raise SystemExit(f"The broker refuses the connection ({code}).")
    # Here, so that it is done again after each reconnection.
    client.subscribe([("nerfvio/+/pose", 0), ("nerfvio/+/status", 1)])


def on_message(_client: mqtt.Client, states: dict[str, str], message: mqtt.MQTTMessage) -> None:
    _, box, kind = message.topic.split("/")
    body = json.loads(message.payload or "{}")
    if kind == "pose":
        print(box, describe(body), flush=True)
    elif body and states.get(box) != body["state"]:
        states[box] = body["state"]
        print(box, "is", body["state"], flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--username")
    parser.add_argument("--password-file", type=Path)
    options = parser.parse_args()

    # paho-mqtt 2 wants to be told which callbacks it gets; version 1 has no such argument.
    version = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
    client = mqtt.Client(*version, userdata={})
    if options.password_file:
        client.username_pw_set(options.username, options.password_file.read_text().splitlines()[0])
    client.on_connect = on_connect
    client.on_message = on_message
    client.connect_async(options.host, options.port)
    try:
        client.loop_forever(retry_first_connection=True)
    except KeyboardInterrupt:
        client.disconnect()


if __name__ == "__main__":
    main()
