package nerfvio.device.pipeline;

import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.tracking.CornerSet;

/**
 * The details of a frame, published after every subscriber has had that frame's estimate.
 *
 * @param landmarksInOdom empty except in every fifth frame, since it costs the frame thread time
 * @param latencyNs from the frame's arrival until every output had its pose
 */
public record ProcessedFrame(
    CameraFrame frame,
    CornerSet corners,
    FrameEstimate estimate,
    List<Vec3> landmarksInOdom,
    long latencyNs)
    implements RunEvent {}
