"""Reads the AprilTags of page images with OpenCV, and prints each one's id and side in pixels."""

import sys

import cv2

FAMILY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)


def detect(page: str) -> tuple:
    """OpenCV 4.7 replaced the function by a class."""
    image = cv2.imread(page, cv2.IMREAD_GRAYSCALE)
    if hasattr(cv2.aruco, "ArucoDetector"):
        return cv2.aruco.ArucoDetector(FAMILY).detectMarkers(image)
    return cv2.aruco.detectMarkers(image, FAMILY)


for name in sys.argv[1:]:
    corners, ids, _ = detect(name)
    for square, (number,) in zip(corners, ids):
        print(number, cv2.arcLength(square, True) / 4)
