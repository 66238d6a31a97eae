package nerfvio.device.pipeline;

import java.util.List;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.tracking.CornerSet;

/**
 * A frame whose pose has gone out, for those who watch the box.
 *
 * @param landmarksInOdom works only during the call that hands this over
 * @param latencyNs from the frame's arrival until every output had its pose
 */
public record ProcessedFrame(
    CameraFrame frame,
    CornerSet corners,
    FrameEstimate estimate,
    Supplier<List<Vec3>> landmarksInOdom,
    long latencyNs) {}
