package nerfvio.estimator.graph;

import org.ejml.data.DMatrixRMaj;

/**
 * Two estimates of the covariance of some variables. The second is far larger if the errors within
 * a group of factors are correlated, because the graph models them as independent.
 *
 * @param modelled the covariance H⁻¹ that follows from the factors' sigmas
 * @param observed the cluster-robust (sandwich) estimate H⁻¹ (Σ bₖ bₖᵀ) H⁻¹, where bₖ is group k's
 *     part of the right-hand side. It is meaningless in directions that only a prior constrains.
 */
public record CovarianceEstimates(DMatrixRMaj modelled, DMatrixRMaj observed) {}
