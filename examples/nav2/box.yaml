# The box's settings for a robot that runs Nav2 and has wheel odometry of its own. Add them to
# /etc/nerfvio/nerfvio.yaml. They have not been tried with ROS itself.

# Measure yours: this is a level camera that looks ahead, 20 cm in front of the base and 30 cm up.
mount: [0.2, 0, 0.3, 0, 0, 0]

input:
  wheel_topic: /odom

ros2:
  enabled: true
  domain_id: 0
  network_interface: eth0
  # The robot keeps odom -> base_link, and the box takes AMCL's place.
  odom_owner: robot
  # The child of the robot's odom, which on some robots is base_footprint.
  base_frame: base_link
