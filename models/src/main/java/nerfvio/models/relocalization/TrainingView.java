package nerfvio.models.relocalization;

import nerfvio.estimator.geometry.Se3;

/** A view that a pose network learns from. */
public record TrainingView(ThumbnailSource source, Se3 mapFromCamera) {}
