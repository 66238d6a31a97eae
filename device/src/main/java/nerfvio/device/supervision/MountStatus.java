package nerfvio.device.supervision;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.mount.MountAngles;
import nerfvio.estimator.mount.MountEstimate;
import nerfvio.estimator.mount.MountProblem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports the mount that the poses use, once there is a pose. Any thread may ask. */
public final class MountStatus implements Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(MountStatus.class);

  private final Set<MountProblem.Kind> warned = EnumSet.noneOf(MountProblem.Kind.class);
  private volatile Optional<MountEstimate> latest = Optional.empty();

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof RunEvent.FrameEstimated frame && frame.estimate().mount().isPresent()) {
      latest = frame.estimate().mount();
      latest
          .flatMap(MountEstimate::problem)
          .filter(problem -> warned.add(problem.kind()))
          .ifPresent(problem -> LOG.warn("Check the mount: {}", problem.message()));
    }
  }

  public void describe(ObjectNode status) {
    latest.ifPresent(
        mount -> {
          ObjectNode node = status.putObject("mount");
          UncertainPose used = mount.baseFromImu();
          Arrays.stream(MountAngles.sixNumbers(used.pose())).forEach(node.putArray("value")::add);
          Arrays.stream(MountAngles.sixSigmas(used.covariance()))
              .forEach(node.putArray("sigma")::add);
          node.put("problem", mount.problem().map(MountProblem::message).orElse(null));
        });
  }
}
