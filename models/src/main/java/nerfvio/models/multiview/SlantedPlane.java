package nerfvio.models.multiview;

/**
 * A local plane hypothesis. At (du, dv) pixels from its centre, the inverse depth is w + du · perU
 * + dv · perV.
 */
record SlantedPlane(float w, float perU, float perV) {
  float at(float du, float dv) {
    return w + du * perU + dv * perV;
  }

  /** The same plane about another centre. */
  SlantedPlane shifted(float du, float dv) {
    return new SlantedPlane(at(du, dv), perU, perV);
  }
}
