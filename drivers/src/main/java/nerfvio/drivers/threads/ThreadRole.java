package nerfvio.drivers.threads;

import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;

/**
 * The name and the priority of each thread that the product makes. All are daemons. Priorities
 * affect only latency, never a result; {@code packaging/launch.sh} maps them to nice values.
 */
@SuppressWarnings("ThreadPriorityCheck")
public enum ThreadRole implements ThreadFactory {
  // A pose waits for these. The threads of librealsense, Paho and DDS inherit the priority.
  REALSENSE("realsense", Thread.MAX_PRIORITY),
  SENSORS("sensors", Thread.MAX_PRIORITY),
  FRAME("frame", Thread.MAX_PRIORITY),
  MQTT("mqtt", Thread.MAX_PRIORITY),
  BROKER("broker", Thread.MAX_PRIORITY),
  ROS2("ros2", Thread.MAX_PRIORITY),
  MAVLINK("mavlink", Thread.MAX_PRIORITY),
  MAVLINK_REPLIES("mavlink-replies", Thread.MAX_PRIORITY),

  // A replay that runs flat out has no deadline.
  REPLAY_SENSORS("sensors", Thread.NORM_PRIORITY),
  REPLAY_FRAME("frame", Thread.NORM_PRIORITY),

  COMMANDS("commands", Thread.NORM_PRIORITY),
  BROKER_LOGINS("broker-logins", Thread.NORM_PRIORITY),
  STATUS("status", Thread.NORM_PRIORITY),
  ADMIN("admin", Thread.NORM_PRIORITY),
  BOARD("board", Thread.NORM_PRIORITY),
  MDNS("mdns", Thread.NORM_PRIORITY),
  FIX_EXCHANGE("fix-exchange", Thread.NORM_PRIORITY),
  FILES("files", Thread.NORM_PRIORITY),
  CALIBRATION("calibration", Thread.NORM_PRIORITY),
  LAST_POSE("last-pose", Thread.NORM_PRIORITY),
  INCIDENTS("incidents", Thread.NORM_PRIORITY),
  SURVEY("survey", Thread.NORM_PRIORITY),
  UPDATE("update", Thread.NORM_PRIORITY),
  RECORD_FRAMES("record-frames", Thread.NORM_PRIORITY),
  RECORD_DEPTH("record-depth", Thread.NORM_PRIORITY),
  RECORD_IMU("record-imu", Thread.NORM_PRIORITY),
  // A box that is short of processor time would otherwise get no fixes.
  STARVED_MAP("map", Thread.NORM_PRIORITY),
  WARM_UP("warm-up", Thread.NORM_PRIORITY),
  GPU_START("gpu-start", Thread.NORM_PRIORITY),
  PARENT_WATCH("parent", Thread.NORM_PRIORITY),
  EXIT("exit", Thread.NORM_PRIORITY),
  FILE_CLEAN_UP("file-clean-up", Thread.NORM_PRIORITY),

  // A frame's pose goes out before its JPEG is made.
  LOG_ENCODER("log-encoder", Thread.NORM_PRIORITY - 1),
  LOG_DISK("log-disk", Thread.NORM_PRIORITY - 1),
  LOG_SYNC("log-sync", Thread.NORM_PRIORITY - 1),

  // These can fill a core, and must give way to frames and to their messages.
  MAP("map", Thread.MIN_PRIORITY),
  TILES("tiles", Thread.MIN_PRIORITY),
  MAP_FETCH("map-fetch", Thread.MIN_PRIORITY),
  LEARNING("learning", Thread.MIN_PRIORITY),
  CHANGES("changes", Thread.MIN_PRIORITY),
  PAGE("page", Thread.MIN_PRIORITY),
  PAGE_START("page-start", Thread.MIN_PRIORITY),
  SCENE("scene", Thread.MIN_PRIORITY);

  private final String threadName;
  private final int priority;

  ThreadRole(String threadName, int priority) {
    this.threadName = threadName;
    this.priority = priority;
  }

  public String threadName() {
    return threadName;
  }

  /** Returns a thread that has not been started. */
  @Override
  public Thread newThread(Runnable task) {
    Thread thread = new Thread(task, threadName);
    thread.setDaemon(true);
    thread.setPriority(priority);
    return thread;
  }

  /** Gives a thread this role's priority. Raising it needs the right to, which the service has. */
  public void applyTo(Thread thread) {
    thread.setPriority(priority);
  }

  /** Returns an executor with one thread of this role. */
  public ScheduledExecutorService newExecutor() {
    return Executors.newSingleThreadScheduledExecutor(this);
  }

  /**
   * Gives the calling thread this role's priority, and returns the action that restores its own.
   */
  public Runnable adoptPriority() {
    Thread caller = Thread.currentThread();
    int before = caller.getPriority();
    caller.setPriority(priority);
    return () -> caller.setPriority(before);
  }
}
