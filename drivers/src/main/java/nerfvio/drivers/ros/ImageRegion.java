package nerfvio.drivers.ros;

import nerfvio.estimator.geometry.Camera;

/**
 * A CameraInfo's binning and region of interest (REP 104): which of the calibrated sensor's pixels
 * form the published image.
 *
 * @param movesWhenRectified whether a rectified image shows another region than the raw one
 */
record ImageRegion(Axis x, Axis y, boolean movesWhenRectified) {
  /** The region along one side of the calibrated image, in unbinned pixels. */
  record Axis(long fullPx, long binning, long offsetPx, long lengthPx) {
    /** A zero binning means no binning, and a zero length means the whole side. */
    Axis {
      binning = Math.max(binning, 1);
      lengthPx = lengthPx == 0 ? fullPx : lengthPx;
    }

    boolean isCropped() {
      return offsetPx != 0 || lengthPx != fullPx;
    }

    boolean producesSize(long imagePx) {
      return offsetPx + lengthPx <= fullPx && lengthPx / binning == imagePx;
    }

    /**
     * Whether a principal point is nearer to the middle of the binned side than of the full one.
     */
    boolean seemsBinned(double centrePx) {
      return Math.abs(centrePx - 0.5 * fullPx / binning) < Math.abs(centrePx - 0.5 * fullPx);
    }

    /**
     * Converts a sensor coordinate to the image's. A binned pixel lies at the centre of the pixels
     * that it combines.
     */
    double inImage(double fullCoordinatePx) {
      return (fullCoordinatePx - offsetPx + 0.5) / binning - 0.5;
    }
  }

  /** Reads the fields that follow the matrices. */
  static ImageRegion read(MessageReader fields, long fullWidth, long fullHeight) {
    long binningX = fields.u32();
    long binningY = fields.u32();
    long left = fields.u32();
    long top = fields.u32();
    long height = fields.u32();
    long width = fields.u32();
    return new ImageRegion(
        new Axis(fullWidth, binningX, left, width),
        new Axis(fullHeight, binningY, top, height),
        fields.u8() != 0);
  }

  boolean isWhole() {
    return !isCropped() && x.binning() == 1 && y.binning() == 1;
  }

  /**
   * The intrinsics of the published image. Some drivers state a binning or a region that their size
   * or their matrix already includes. If the case is unclear, the stated camera is returned, and
   * images of another size are then refused.
   */
  Camera cameraOf(ImageMessage.Size image, Camera stated, boolean rectified) {
    if (!x.producesSize(image.width())
        || !y.producesSize(image.height())
        || (isCropped() && rectified && movesWhenRectified)) {
      return stated;
    }
    if (x.seemsBinned(stated.cx()) || y.seemsBinned(stated.cy())) {
      return isCropped()
          ? stated
          : new Camera(
              image.width(),
              image.height(),
              stated.fx(),
              stated.fy(),
              stated.cx(),
              stated.cy(),
              stated.distortion());
    }
    return new Camera(
        image.width(),
        image.height(),
        stated.fx() / x.binning(),
        stated.fy() / y.binning(),
        x.inImage(stated.cx()),
        y.inImage(stated.cy()),
        stated.distortion());
  }

  private boolean isCropped() {
    return x.isCropped() || y.isCropped();
  }
}
