package nerfvio.estimator.initialization;

import java.util.List;
import java.util.Map;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * One frame's corners, stamped on the IMU's clock.
 *
 * @param depthsM the z-depth of some corners, by id, where the depth camera or a map fix gave it
 */
public record TrackedFrame(long stampNs, List<TrackedCorner> corners, Map<Long, Double> depthsM) {}
