package nerfvio.estimator.slam;

import java.util.List;

/**
 * A tag that the survey came back to.
 *
 * @param returns a rough loop closure from the first visit to each later one, with no corners
 * @param corners the tag's four, each as one track through all visits
 */
record TagLoop(List<LoopClosure> returns, List<FeatureTrack> corners) {}
