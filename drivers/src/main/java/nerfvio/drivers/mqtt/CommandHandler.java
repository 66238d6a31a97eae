package nerfvio.drivers.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.estimator.geometry.Se3;

/**
 * What a robot may ask of the box. Calls come one at a time, on a thread of their own, and may take
 * long. Returning answers {@code ok}; an exception's message becomes the reply's {@code error}. A
 * name has been checked to be a plain file name: it has no folder and does not start with a dot.
 */
public interface CommandHandler {
  /** Forgets the pose in the map, and searches for it anew. */
  void relocalize();

  /** Gives a hint for the pose of the published child frame. The hint is verified before use. */
  void setPose(Se3 mapFromChild);

  /** Adds what is known of the hint that was just given. */
  void describeHint(ObjectNode reply);

  PlaceHandler places();

  void loadMap(String name);

  List<String> listMaps();

  void deleteMap(String name);

  /** Goes back to the active map as it was before its last update on the box. */
  void rollBackMap();

  void startLog(Optional<String> name);

  void stopLog();

  /** Begins to record a survey, for a map of this name: a new one, or the active one extended. */
  void startSurvey(Optional<String> name, boolean extendsMap);

  /** Ends the recording and begins to build, or takes up a build that did not finish. */
  void finishSurvey(OptionalDouble trainingMinutes);

  void cancelSurvey();

  /**
   * Changes the map's frame, unless this very command has done so before.
   *
   * @param payload the command as it came, with its id
   * @param reply takes the fields that describe the change
   */
  void changeFrame(FrameCommand command, JsonNode payload, ObjectNode reply);

  /** Starts to train the named network, or both if none is named. */
  void startLearning(Optional<String> network);

  void stopLearning(Optional<String> network);

  /** Goes back to the shipped weights. */
  void restoreWeights();
}
