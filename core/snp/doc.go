// Package snp estimates the distribution of values directly, and tests whether a
// first-price auction explains the bids at all, after Song (2007, chapters 2 and 3).
//
// Values have the CDF H(G(v)), where G is a first guess and H has the density
//
//	(1 + Σ δk ρk(u))² / (1 + Σ δk²)
//
// in orthonormal Legendre polynomials. All numbers of bidders share it. The fit
// minimises the mean squared distance Q between the characteristic functions of
// the real bids and of the model's, jointly with any covariates.
//
// The paper sums over all pairs of bids. Here the data's characteristic function
// is taken once, at a few Gauss-Legendre frequencies, and the model's comes from
// quadrature over values, so that what remains is a small least-squares problem.
package snp
