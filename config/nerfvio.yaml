# Every setting, with its default. Give your copy with --config, or change one setting with
# --set map.fix_hz=5. An empty value means "not set".

device:
  id:                        # this box's name in its MQTT topics; not set: the host name
  state_dir:                 # holds maps/, logs/ and the active map; not set: ~/.local/state/nerfvio
  warm_up_s: 5               # s; the most that a real-time run waits for Java to compile its code

mount:                       # the IMU's pose in base_link: [X, Y, Z, ROLL, PITCH, YAW] in metres and
                             # degrees, where 0, 0, 0 looks ahead, or [X, Y, Z, QX, QY, QZ, QW];
                             # poses are then those of base_link; not set: those of the IMU,
                             # and wheel odometry is not used

mount_learning:
  enabled: true              # wheels and the floor refine mount; false: poses keep it as stated
  sigma_m: 0.03              # m; how well mount's position is known, which the covariance includes
  sigma_deg: 3               # degrees; the same for its rotation
  base_height_m: 0           # m; how far base_link is above the floor

compute: auto                # where the map is rendered: auto, the GPU if it passes a self-test; cpu;
                             # or gpu, which fails with the reason if it does not pass
gpu_field: fused             # what evaluates the field on the GPU: fused, one CUDA kernel; or tensorrt,
                             # which falls back to fused

estimator: filter            # filter, the MSCKF; smoother, a fixed-lag smoother; or adaptive, which can
                             # learn its site. Only the filter uses wheels.

camera:                      # the live D455
  imager: colour             # colour, or infrared: the left imager; survey and run with the same one
  width: 848                 # px; with height and fps, a mode that the camera offers
  height: 480
  fps: 30
  max_exposure_ms: 10        # ms; caps the blur, and the gain makes up for it; 0: the camera's own
  imu_hz: 200                # Hz; gyro and accelerometer take their lowest rate that reaches this
  survey_emitter: true       # the dot projector helps depth in surveys and runs; never with infrared
  serial:                    # which camera, of several
  library:                   # a librealsense file; not set: the newest that is found
  calibration:               # a list of Kalibr's files, as --calibration; not set: the factory's

input:                       # for bags and logs; a topic that is not set is found by its type
  camera_topic:              # the camera's images
  stereo_topic:              # the camera that pairs with it, for a map's depth
  depth_topic:               # the camera's depth images
  imu_topic:                 # gyro and accelerometer together
  gyro_topic:                # with accel_topic, for an IMU that is recorded on two topics
  accel_topic:
  pose_topic:                # a survey's poses; never found by type, as it might be odometry
  wheel_topic:               # wheel odometry, which needs mount; found alone only in a field log;
                             # in a live run, a ROS 2 topic
  metres_per_unit: 1         # m; the scale of a scan, or of a survey's poses where it has none
  depth: true                # false: run and map ignore depth images, and a camera streams none

map:
  path:                      # the .nvmap file, as --map; not set: odometry alone
  matcher: features          # features; nid, for scans and unlike images; or regressor, which renders
                             # nothing and is coarse, and which 'map' trains only with this setting
  remote: false              # true: fixes come from 'serve' at mqtt.url; path only names its map
  server_url:                # http(s)://HOST/FOLDER; fetch_map takes ID.nvmap from there
  fix_hz: 0                  # Hz; the most map fixes to accept; 0: as many as there is time for
  features:
    ssim_threshold: 0.8      # 0 to 1; a cell that is less like the render has changed; 0: no mask
    patches: 100             # corners rendered for one fix; 60% of them while it is tracking
  regressor:                 # its training, for each tile
    renders: 80000           # views rendered to learn from; 0: the survey's images alone
    steps: 18000             # of 128 views each

start:                       # at power-on
  resume: true               # saves the pose, and tries it first at the next start
  place:                     # the named place, such as a dock, that is tried too; it needs mount
  odom_origin: imu           # what starts at the origin of odom: imu; or base_link, which needs mount
                             # and then also heads along x

update:                      # the box keeps its map up to date by itself
  enabled: false             # logs where the map is stale, and learns from that while parked
  budget_mb: 2048            # MB; what those logs may take; the oldest are deleted
  parked_s: 120              # s; how long the box must stand still before it starts to learn

mqtt:
  url:                       # mqtt://HOST:PORT or mqtts://HOST:PORT, as --mqtt; not set: own broker
  rate_hz: 0                 # Hz; poses a second, propagated with the IMU; 0: one a frame
  max_age_s: 0.25            # s; a pose that has waited this long for the broker is dropped
  max_reply_kb: 120          # kB; a longer reply is replaced by an error, since a broker may hang up on it
  username:                  # the login at the broker, and the one that the own broker asks for
  password_file:             # holds that login's password in its first line
  ca_file:                   # PEM certificates that vouch for the broker; not set: the system's
  certificate_file:          # the box's PEM certificate, for a broker that asks for one
  key_file:                  # that certificate's key, as unencrypted PKCS #8 PEM
  listen_host: 127.0.0.1     # the own broker's address; any but loopback needs a password
  listen_port: 1883          # the own broker's port; 0: any free one
  listen_plain: true         # false: that port stays closed, and only the one for TLS is open
  listen_tls_port:           # the own broker's port for TLS, usually 8883; not set: none
  read_only_username: viewer # the own broker's login that may only subscribe
  read_only_password_file:   # holds that login's password in its first line; not set: no such login
  vda5050_topic:             # where VDA 5050 visualization messages go; not set: none are sent
  vda5050_map_id:            # the map's name in those messages; not set: the active map's own

ros2:                        # the box as a ROS 2 node; it needs Cyclone DDS's library, and no ROS
  enabled: false
  domain_id:                 # 0 to 232; not set: ROS_DOMAIN_ID, or else 0
  namespace: nerfvio         # of the node, and of its topics odom and pose
  robot_namespace: /         # of the topics tf, diagnostics and initialpose
  distro: humble             # humble, which is safe with any robot; or jazzy, which is only for Jazzy
  odom_owner: box            # who publishes odom -> base_link: box; or robot, which needs mount
  map_frame: map
  odom_frame: odom
  base_frame: base_link      # the frame in which mount is given
  transform_tolerance_s: 0.2 # s; how far map -> odom is dated ahead
  tf_while_coasting: false   # true: map -> odom is also sent while the pose is not verified
  network_interface:         # the one that leads to the robot; not set: Cyclone DDS chooses one
  library:                   # a libddsc file; not set: the system's

mavlink:                     # poses for PX4 or ArduPilot
  url:                       # udp://HOST:PORT or serial:///dev/NAME?baud=N; not set: off
  system_id: 1               # the vehicle's, 1 to 255
  frame: map                 # map, or odom, which never needs the map; with no map it is odom

mdns:
  enabled: false             # announces the page and the own broker as NAME.local, after device.id

http:                        # the page that sets up and watches the box
  port:                      # as --http; 0: any free one; not set: no plain HTTP
  tls_port:                  # the same for HTTPS; with neither port there is no page
  password_file:             # holds the password in its first line; not set: loopback only
  read_only_password_file:   # the same for a login that may look, and change nothing
  listen_host:               # not set: loopback with no password, and every interface with one
  names:                     # a list of names that it answers to, beside its host name and addresses
  max_upload_mb: 1024        # MB; the largest map that it takes

tls:                         # the certificate of the page and of the own broker
  certificate_file:          # PEM, followed by its chain; not set: one is generated, once
  key_file:                  # that certificate's key, as unencrypted PEM

admin:                       # changing settings and passwords, and restarting, by commands
  by_page: true              # false: the page may not
  by_mqtt: true              # false: MQTT may not
  trial_s: 180               # s; changed settings that have not proved themselves by then are rolled back

log:                         # the field log
  dir:                       # log into this folder from the start, as --log; not set: on start_log
  lossless: false            # PNG in place of JPEG, so that a replay sees the very same pixels
  jpeg_quality: 0.9          # 0.1 to 1
  file_mb: 256               # MB; the size at which a new file is begun
  budget_mb: 4096            # MB; what all logs in the folder may take; the oldest are deleted
  ring_mb: 48                # MB, at most 48; holds the last 30 s, to be saved on lost; 0: none

tracker:
  max_corners: 200           # corners followed at once
  spacing_px: 15             # px; how far a new corner keeps from the others
  window_radius_px: 7        # px; half the side of the square matched around a corner
  outlier_px: 1              # px; how far a corner may stray from its epipolar line in one frame

filter:                      # the smoother takes these too, but for landmarks; adaptive, all but the first three
  keyframes: 11              # past camera poses in the state
  keyframe_interval_s: 0.09  # s; the least time between them
  landmarks: 40              # corners in the state as SLAM features
  pixel_sigma: 0.7           # px; a tracked corner's standard deviation
  imu_noise_scale: 1.5       # multiplies the calibration's noise figures, which hold at rest
  extrinsic_sigma_m: 0.003   # m; how far off the calibration may place the camera; 0: trust it
  extrinsic_sigma_deg: 0.2   # degrees; the same for its rotation
  time_shift_sigma_s: 0.005  # s; the same for the shift between the camera's and the IMU's clocks
  lens_sigma: 0.005          # the same for the focal length, as a share; the rest of the lens follows
  imu_scale_sigma: 0.005     # the same for the IMU's scale and misalignment
  readout_sigma_s: 0.01      # s; the same for a rolling shutter's readout time
  depth_sigma_per_m: 0.002   # 1/m; the depth's noise is this times z², and its warp about as large

adaptive:                    # only for estimator: adaptive
  weights:                   # a file from 'nerfvio adapt', which live learning then rewrites;
                             # not set: what this box has learned, or else the shipped weights
  learn: []                  # the networks that learn from the start of a live run: [vision, imu]
