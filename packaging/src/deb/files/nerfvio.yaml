# The service's settings. /usr/share/doc/nerfvio/config/nerfvio.yaml lists them all, with their defaults.
# After a change: sudo systemctl restart nerfvio
# What is changed on the page or over MQTT is kept in /var/lib/nerfvio/settings.json. It outranks a
# setting here until you change that setting.

device:
  state_dir: /var/lib/nerfvio

# map:
#   path: /var/lib/nerfvio/maps/room.nvmap

start:
  # With mount set, odom starts with the robot's base at its origin, heading along x.
  odom_origin: base_link

mqtt:
  # The box runs its own broker, which asks every client for one of these logins.
  # On a network that you do not trust, add: listen_plain: false
  listen_host: 0.0.0.0
  listen_tls_port: 8883
  username: nerfvio
  password_file: /etc/nerfvio/password
  read_only_password_file: /etc/nerfvio/read-only-password
  # To use another broker, give its URL here and its login above.
  # url: mqtts://broker.example:8883

# For a ROS 2 robot, after: sudo apt install cyclonedds-tools
# ros2:
#   enabled: true

mdns:
  # The box announces its page and its own broker as NAME.local, where NAME is the host's name.
  enabled: true

http:
  # The page listens on every interface. On a network that you do not trust, delete the plain port.
  port: 8080
  tls_port: 8443
  password_file: /etc/nerfvio/password
  read_only_password_file: /etc/nerfvio/read-only-password
