package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Se3;

/**
 * A depth scan, with its camera's pose by odometry.
 *
 * @param breaks rises whenever the box may have been moved unnoticed, which ends a stretch
 */
public record PosedScan(DepthScan scan, Se3 odomFromCamera, long breaks) {}
