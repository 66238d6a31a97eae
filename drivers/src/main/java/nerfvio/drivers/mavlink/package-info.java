/**
 * MAVLink for PX4 and ArduPilot: odometry, a heartbeat and time synchronization, over UDP or a
 * serial line.
 */
