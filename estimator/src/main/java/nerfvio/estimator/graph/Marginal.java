package nerfvio.estimator.graph;

import org.ejml.data.DMatrixRMaj;

/**
 * The marginal distribution of some variables of a linearised graph.
 *
 * @param covariance of their errors, in the order in which they were asked for
 * @param cost the graph's minimum cost, which is χ² unless the robust loss down-weights a factor
 * @param logDeterminant of the information matrix that remains once landmarks are eliminated
 */
public record Marginal(DMatrixRMaj covariance, double cost, double logDeterminant) {}
