package nerfvio.drivers.ros;

import nerfvio.estimator.geometry.Camera;

/**
 * A CameraInfo's binning and region of interest (REP 104): which of the calibrated pixels make an
 * image.
 *
 * @param movesWhenRectified whether a rectified image shows another region than the raw one
 */
record ImageRegion(Axis x, Axis y, boolean movesWhenRectified) {
  /** The region along one side of the calibrated image, in unbinned pixels. */
  record Axis(long fullPx, long binning, long offsetPx, long lengthPx) {
    /** Zeros stand for no binning, and for the whole side. */
    Axis {
      binning = Math.max(binning, 1);
      lengthPx = lengthPx == 0 ? fullPx : lengthPx;
    }

    boolean isCropped() {
      return offsetPx != 0 || lengthPx != fullPx;
    }

    boolean gives(long imagePx) {
      return offsetPx + lengthPx <= fullPx && lengthPx / binning == imagePx;
    }

    /**
     * Whether a principal point is nearer to the middle of the binned side than of the full one.
     */
    boolean seemsBinned(double centrePx) {
      return Math.abs(centrePx - 0.5 * fullPx / binning) < Math.abs(centrePx - 0.5 * fullPx);
    }

    /** A binned pixel lies in the middle of those that it joins. */
    double inImage(double fullCoordinatePx) {
      return (fullCoordinatePx - offsetPx + 0.5) / binning - 0.5;
    }
  }

  /** Reads the fields that follow the matrices. */
  static ImageRegion read(MessageReader wire, long fullWidth, long fullHeight) {
    long binningX = wire.u32();
    long binningY = wire.u32();
    long left = wire.u32();
    long top = wire.u32();
    long height = wire.u32();
    long width = wire.u32();
    return new ImageRegion(
        new Axis(fullWidth, binningX, left, width),
        new Axis(fullHeight, binningY, top, height),
        wire.u8() != 0);
  }

  boolean isWhole() {
    return !isCropped() && x.binning() == 1 && y.binning() == 1;
  }

  /**
   * The camera that took an image. Some drivers state a readout that their size or their matrix
   * already includes. In doubt it is the stated camera, which refuses images of another size.
   */
  Camera cameraOf(ImageMessage.Size image, Camera stated, boolean rectified) {
    if (!x.gives(image.width())
        || !y.gives(image.height())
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
