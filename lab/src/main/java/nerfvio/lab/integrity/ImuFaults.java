package nerfvio.lab.integrity;

import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.ImuSample;
import org.jspecify.annotations.Nullable;

/** Puts a trial's fault into the IMU's samples, which must come in order. */
final class ImuFaults {
  private final FaultTrial trial;
  private final Fault fault;
  private final FaultMotion motion;
  private @Nullable ImuSample lastSound;
  private boolean hasBegun;

  ImuFaults(FaultTrial trial) {
    this.trial = trial;
    fault = trial.fault();
    motion = new FaultMotion(trial);
  }

  ImuSample apply(ImuSample sample) {
    double timeS = trial.timeS(sample.stampNs());
    ImuSample last = lastSound;
    if (timeS < fault.startS() || last == null) {
      lastSound = sample;
      return sample;
    }
    // A fault that is shorter than the IMU's period still hits one sample.
    boolean isActive = timeS < fault.endS() || !hasBegun;
    hasBegun = true;
    Vec3 gyro = sample.gyroRadPerS();
    Vec3 accel = sample.accelMPerS2();
    switch (fault.kind()) {
      case GYRO_CLIP -> gyro = isActive ? clipped(gyro) : gyro;
      case ACCEL_CLIP -> accel = isActive ? clipped(accel) : accel;
      case GYRO_SPIKE -> gyro = isActive ? gyro.plus(fault.vector()) : gyro;
      case ACCEL_SPIKE -> accel = isActive ? accel.plus(fault.vector()) : accel;
      case GYRO_BIAS -> gyro = gyro.plus(fault.vector());
      case ACCEL_BIAS -> accel = accel.plus(fault.vector());
      case GYRO_REPEAT -> gyro = isActive ? last.gyroRadPerS() : gyro;
      case ACCEL_REPEAT -> accel = isActive ? last.accelMPerS2() : accel;
      case IMU_REPEAT -> {
        gyro = isActive ? last.gyroRadPerS() : gyro;
        accel = isActive ? last.accelMPerS2() : accel;
      }
      case LIFT -> accel = accel.plus(liftInImuMPerS2(sample.stampNs()));
      case BUMPED_MOUNT -> {
        So3 nowFromBefore = motion.bump(timeS).inverse();
        gyro = nowFromBefore.apply(gyro).plus(motion.bumpRateRadPerS(timeS));
        accel = nowFromBefore.apply(accel);
      }
      default -> {}
    }
    return new ImuSample(sample.stampNs(), gyro, accel);
  }

  private Vec3 clipped(Vec3 reading) {
    return reading.plus(fault.direction().times(fault.size() - reading.dot(fault.direction())));
  }

  private Vec3 liftInImuMPerS2(long stampNs) {
    return trial
        .footage()
        .worldFromImu(stampNs)
        .map(pose -> pose.rotation().inverse().apply(motion.liftMPerS2(trial.timeS(stampNs))))
        .orElse(Vec3.ZERO);
  }
}
