package nerfvio.drivers.mqtt;

import java.util.Map;
import java.util.Optional;
import nerfvio.estimator.geometry.PlanarPose;

/** The part of a {@link CommandHandler} that deals in poses of the robot's base on a floor. */
public interface PlaceHandler {
  /** Gives a hint, as {@link CommandHandler#setPose} does. */
  void setBasePose(PlanarPose mapFromBase);

  /** Says that the robot is at a place of the named map, or else of the active one. */
  void setPlace(String name, Optional<String> map);

  /** Names a place of the active map: the given one, or else the robot's present one. */
  void savePlace(String name, Optional<PlanarPose> mapFromBase);

  void deletePlace(String name);

  /** The places of the named map, or else of the active one. */
  Map<String, PlanarPose> listPlaces(Optional<String> map);
}
