package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Se3;

/**
 * A depth scan, with its camera's pose by odometry.
 *
 * @param restarts odometry's count; poses with different counts cannot be compared
 */
public record PosedScan(DepthScan scan, Se3 odomFromCamera, int restarts) {}
