package nerfvio.estimator.graph;

import org.ejml.data.DMatrixRMaj;

/**
 * Two accounts of some variables' covariance. The second is far larger where the errors within a
 * group go together, though the factors take them as independent.
 *
 * @param modelled by the factors' sigmas
 * @param observed by how hard the groups pull against each other: the cluster-robust, or sandwich,
 *     estimate. It says nothing of what only a prior holds.
 */
public record CovarianceEstimates(DMatrixRMaj modelled, DMatrixRMaj observed) {}
